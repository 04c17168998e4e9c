// Logistic or Poisson regression.
data {
  int<lower=1> N;
  int<lower=1> K;
  matrix[N, K] X;
  array[N] int<lower=0> y;
  int<lower=0, upper=1> is_binary;
}
parameters {
  real alpha;
  vector[K] beta;
}
model {
  alpha ~ normal(0, 10);
  beta ~ normal(0, 2.5);
  if (is_binary) {
    y ~ bernoulli_logit(alpha + X * beta);
  } else {
    y ~ poisson_log(alpha + X * beta);
  }
}
