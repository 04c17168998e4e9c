// Random generated quantities, in a model that rstan can generate them again for.
data {
  real shape;
}
parameters {
  vector<lower=0>[2] rate;
}
transformed parameters {
  real total = sum(rate);
}
model {
  rate ~ gamma(shape, 1);
}
generated quantities {
  array[2] real noisy = normal_rng(rate, 1);
}
