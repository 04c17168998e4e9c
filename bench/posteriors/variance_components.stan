// Normal responses with K nested or crossed terms. The first M terms each have a mean, so with two
// of them only the sum of the means is known.
data {
  int<lower=1> N;
  int<lower=1> K;
  int<lower=1, upper=K> M;
  int<lower=1> J;
  array[J] int<lower=1, upper=K> term;
  array[K, N] int<lower=1, upper=J> level;
  vector[N] y;
  int<lower=0, upper=1> centered;
}
parameters {
  vector[M] mu;
  vector<lower=0>[K] tau;
  real<lower=0> sigma;
  vector[J] u_raw;
}
transformed parameters {
  vector[J] u = centered ? u_raw : append_row(mu, zeros_vector(K - M))[term] + tau[term] .* u_raw;
}
model {
  vector[N] eta = u[level[1]];
  for (k in 2:K) {
    eta += u[level[k]];
  }
  mu ~ normal(0, 10);
  tau ~ exponential(1);
  sigma ~ exponential(1);
  if (centered) {
    u_raw ~ normal(append_row(mu, zeros_vector(K - M))[term], tau[term]);
  } else {
    u_raw ~ std_normal();
  }
  y ~ normal(eta, sigma);
}
