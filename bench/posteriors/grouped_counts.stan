// Binomial or Poisson counts in J groups, with covariates of the rows and of the groups. The groups
// are nested in R regions, unless R is 0.
data {
  int<lower=1> N;
  int<lower=1> J;
  int<lower=0> R;
  int<lower=0> K;
  int<lower=0> L;
  int<lower=0, upper=1> is_binomial;
  array[N] int<lower=0> y;
  array[is_binomial ? N : 0] int<lower=1> trials;
  array[N] int<lower=1, upper=J> group;
  array[R > 0 ? J : 0] int<lower=1, upper=R> region;
  matrix[N, K] X;
  matrix[J, L] W;
  int<lower=0, upper=1> centered;
}
parameters {
  real mu;
  vector[K] beta;
  vector[L] gamma;
  vector<lower=0>[R > 0 ? 2 : 1] tau;
  vector[R] u_raw;
  vector[J] a_raw;
}
transformed parameters {
  vector[R] u = u_raw;
  vector[J] a = a_raw;
  if (!centered) {
    if (R > 0) {
      u = mu + tau[2] * u_raw;
      a = u[region] + W * gamma + tau[1] * a_raw;
    } else {
      a = mu + W * gamma + tau[1] * a_raw;
    }
  }
}
model {
  vector[N] eta = a[group];
  if (K > 0) {
    eta += X * beta;
  }
  mu ~ normal(0, 5);
  beta ~ normal(0, 2.5);
  gamma ~ normal(0, 2.5);
  tau ~ normal(0, 2);
  if (!centered) {
    u_raw ~ std_normal();
    a_raw ~ std_normal();
  } else if (R > 0) {
    u_raw ~ normal(mu, tau[2]);
    a_raw ~ normal(u[region] + W * gamma, tau[1]);
  } else {
    a_raw ~ normal(mu + W * gamma, tau[1]);
  }
  if (is_binomial) {
    y ~ binomial_logit(trials, eta);
  } else {
    y ~ poisson_log(eta);
  }
}
