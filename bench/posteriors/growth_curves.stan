// A line for each subject, with independent intercepts and slopes.
data {
  int<lower=1> N;
  int<lower=1> J;
  array[N] int<lower=1, upper=J> subject;
  vector[N] time;
  vector[N] y;
  int<lower=0, upper=1> centered;
}
parameters {
  vector[J] a_raw;
  vector[J] b_raw;
  real mu_a;
  real mu_b;
  real<lower=0> tau_a;
  real<lower=0> tau_b;
  real<lower=0> sigma;
}
transformed parameters {
  vector[J] a = centered ? a_raw : mu_a + tau_a * a_raw;
  vector[J] b = centered ? b_raw : mu_b + tau_b * b_raw;
}
model {
  mu_a ~ normal(0, 100);
  mu_b ~ normal(0, 100);
  tau_a ~ cauchy(0, 5);
  tau_b ~ cauchy(0, 5);
  sigma ~ cauchy(0, 5);
  if (centered) {
    a_raw ~ normal(mu_a, tau_a);
    b_raw ~ normal(mu_b, tau_b);
  } else {
    a_raw ~ std_normal();
    b_raw ~ std_normal();
  }
  y ~ normal(a[subject] + b[subject] .* time, sigma);
}
