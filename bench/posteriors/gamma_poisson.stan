// Rates with a gamma distribution, which has no non-centred form.
data {
  int<lower=1> J;
  array[J] int<lower=0> y;
  vector<lower=0>[J] exposure;
}
parameters {
  real<lower=0> shape;
  real<lower=0> rate;
  vector<lower=0>[J] lambda;
}
model {
  shape ~ exponential(0.5);
  rate ~ gamma(1, 0.5);
  lambda ~ gamma(shape, rate);
  y ~ poisson(lambda .* exposure);
}
