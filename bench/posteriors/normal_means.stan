// Estimates with known standard errors, as in the eight schools or a meta-analysis.
data {
  int<lower=1> J;
  vector[J] y;
  vector<lower=0>[J] se;
  real<lower=0> prior_scale;
  int<lower=0, upper=1> centered;
}
parameters {
  real mu;
  real<lower=0> tau;
  vector[J] theta_raw;
}
transformed parameters {
  vector[J] theta = centered ? theta_raw : mu + tau * theta_raw;
}
model {
  mu ~ normal(0, prior_scale);
  tau ~ cauchy(0, prior_scale);
  if (centered) {
    theta_raw ~ normal(mu, tau);
  } else {
    theta_raw ~ std_normal();
  }
  y ~ normal(theta, se);
}
