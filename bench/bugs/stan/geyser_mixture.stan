// The posterior of ../models/geyser_mixture.bug, with the labels summed out. The normal densities
// are written out, so that their logarithms of precisions are taken once and not for every row.
data {
  int<lower=1> N;
  vector[N] wait;
}
parameters {
  simplex[2] weight;
  real centre;
  real<lower=0, upper=100> gap;
  vector<lower=0>[2] tau;
}
model {
  vector[2] height = log(weight) + 0.5 * log(tau);
  vector[2] bend = 0.5 * tau;
  real second = centre + gap;
  for (i in 1:N) {
    target += log_sum_exp(height[1] - bend[1] * square(wait[i] - centre),
                          height[2] - bend[2] * square(wait[i] - second));
  }
  centre ~ normal(0, 1000);
  tau ~ gamma(0.01, 0.01);
}
