// An additive model of K penalised splines, whose coefficients are not centred.
data {
  int<lower=1> N;
  int<lower=1> K;
  int<lower=1> J;
  array[J] int<lower=1, upper=K> term;
  matrix[N, K] X;
  matrix[N, J] Z;
  vector[N] y;
}
parameters {
  real alpha;
  vector[K] beta;
  vector<lower=0>[K] tau;
  real<lower=0> sigma;
  vector[J] u_raw;
}
transformed parameters {
  vector[J] u = tau[term] .* u_raw;
}
model {
  alpha ~ normal(0, 10);
  beta ~ normal(0, 10);
  tau ~ exponential(1);
  sigma ~ exponential(1);
  u_raw ~ std_normal();
  y ~ normal(alpha + X * beta + Z * u, sigma);
}
