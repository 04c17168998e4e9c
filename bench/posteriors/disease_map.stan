// The BYM2 model: an area's effect has variance sigma^2, of which the share rho is spatial.
functions {
  // An intrinsic autoregression on a connected map, held softly to a sum of 0. The differences
  // span one dimension fewer than there are areas, and the sum spans the last.
  real icar_lpdf(vector s, real scale, array[] int from, array[] int to) {
    int N = rows(s);
    return -0.5 * dot_self(s[from] - s[to]) / square(scale) - (N - 1) * log(scale)
           + normal_lpdf(sum(s) | 0, 0.001 * N * scale);
  }
}
data {
  int<lower=1> N;
  int<lower=1> E;
  array[E] int<lower=1, upper=N> from;
  array[E] int<lower=1, upper=N> to;
  real<lower=0> icar_variance;
  vector[N] log_expected;
  vector[N] x;
  array[N] int<lower=0> y;
  int<lower=0, upper=1> centered;
}
parameters {
  real mu;
  real beta;
  real<lower=0> sigma;
  real<lower=0, upper=1> rho;
  vector[N] spatial_raw;
  vector[N] local_raw;
}
transformed parameters {
  real sd_spatial = sigma * sqrt(rho / icar_variance);
  real sd_local = sigma * sqrt(1 - rho);
  vector[N] effect = centered ? spatial_raw + local_raw
                              : sd_spatial * spatial_raw + sd_local * local_raw;
}
model {
  mu ~ normal(0, 2);
  beta ~ normal(0, 1);
  sigma ~ normal(0, 1);
  rho ~ beta(1, 1);
  if (centered) {
    spatial_raw ~ icar(sd_spatial, from, to);
    local_raw ~ normal(0, sd_local);
  } else {
    spatial_raw ~ icar(1, from, to);
    local_raw ~ std_normal();
  }
  y ~ poisson_log(log_expected + mu + beta * x + effect);
}
