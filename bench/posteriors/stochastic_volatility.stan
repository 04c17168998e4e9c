// Returns whose log variance is a stationary autoregression.
data {
  int<lower=2> N;
  vector[N] y;
  int<lower=0, upper=1> centered;
}
parameters {
  real mu;
  real<lower=-1, upper=1> phi;
  real<lower=0> sigma;
  vector[N] h_raw;
}
transformed parameters {
  vector[N] h = h_raw;
  if (!centered) {
    h *= sigma;
    h[1] /= sqrt(1 - square(phi));
    for (n in 2:N) {
      h[n] += phi * h[n - 1];
    }
    h += mu;
  }
}
model {
  mu ~ normal(0, 5);
  // The prior of Kim, Shephard and Chib. The shift is linear, so it needs no Jacobian.
  target += beta_lupdf((phi + 1) / 2 | 20, 1.5);
  sigma ~ normal(0, 1);
  if (centered) {
    h_raw[1] ~ normal(mu, sigma / sqrt(1 - square(phi)));
    h_raw[2:N] ~ normal(mu + phi * (h_raw[1:(N - 1)] - mu), sigma);
  } else {
    h_raw ~ std_normal();
  }
  y ~ normal(0, exp(h / 2));
}
