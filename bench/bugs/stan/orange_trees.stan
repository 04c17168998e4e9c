// The posterior of ../models/orange_trees.bug: a nonlinear mixed model.
data {
  int<lower=1> trees;
  int<lower=1> ages;
  vector[ages] girth[trees];
  vector[ages] age;
}
parameters {
  matrix[trees, 3] theta;
  vector[3] mu;
  vector<lower=0>[3] tau;
  real<lower=0> prec;
}
model {
  real within = inv_sqrt(prec);
  for (i in 1:trees) {
    vector[ages] grown = inv_logit((age - exp(theta[i, 2])) * exp(-theta[i, 3]));
    girth[i] ~ normal(exp(theta[i, 1]) * grown, within);
  }
  for (k in 1:3) col(theta, k) ~ normal(mu[k], inv_sqrt(tau[k]));
  mu ~ normal(0, 100);
  tau ~ gamma(0.001, 0.001);
  prec ~ gamma(0.001, 0.001);
}
