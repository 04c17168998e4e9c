// The two-parameter logistic model, with hierarchical difficulties and discriminations. The
// abilities' standard normal prior fixes the location and the scale.
data {
  int<lower=1> N;
  int<lower=1> I;
  int<lower=1> P;
  array[N] int<lower=1, upper=I> item;
  array[N] int<lower=1, upper=P> person;
  array[N] int<lower=0, upper=1> y;
  int<lower=0, upper=1> centered;
}
parameters {
  real mu_a;
  real mu_b;
  real<lower=0> tau_a;
  real<lower=0> tau_b;
  vector[I] log_a_raw;
  vector[I] b_raw;
  vector[P] theta;
}
transformed parameters {
  vector[I] a = exp(centered ? log_a_raw : mu_a + tau_a * log_a_raw);
  vector[I] b = centered ? b_raw : mu_b + tau_b * b_raw;
}
model {
  mu_a ~ normal(0, 0.5);
  mu_b ~ normal(0, 2);
  tau_a ~ normal(0, 0.5);
  tau_b ~ normal(0, 2);
  theta ~ std_normal();
  if (centered) {
    log_a_raw ~ normal(mu_a, tau_a);
    b_raw ~ normal(mu_b, tau_b);
  } else {
    log_a_raw ~ std_normal();
    b_raw ~ std_normal();
  }
  y ~ bernoulli_logit(a[item] .* (theta[person] - b[item]));
}
