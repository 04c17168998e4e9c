// Nonlinear regression on a rising S-shaped curve.
data {
  int<lower=1> N;
  vector[N] x;
  vector[N] y;
}
parameters {
  real<lower=0> asymptote;
  real midpoint;
  real<lower=0> width;
  real<lower=0> sigma;
}
model {
  asymptote ~ lognormal(0, 1);
  midpoint ~ normal(0, 3);
  width ~ lognormal(0, 1);
  sigma ~ exponential(1);
  y ~ normal(asymptote * inv_logit((x - midpoint) / width), sigma);
}
