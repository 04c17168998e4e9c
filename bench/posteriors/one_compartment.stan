// Concentrations after an oral dose. Each subject has a log rate of absorption, a log rate of
// elimination and a log volume. Swapping the rates, with another volume, gives the same curve, so
// the posterior has a second mode.
data {
  int<lower=1> N;
  int<lower=1> J;
  array[N] int<lower=1, upper=J> subject;
  vector[N] dose;
  vector[N] time;
  vector[N] y;
  int<lower=0, upper=1> centered;
}
parameters {
  vector[3] mu;
  vector<lower=0>[3] tau;
  real<lower=0> sigma;
  array[3] vector[J] own_raw;
}
transformed parameters {
  array[3] vector[J] own = own_raw;
  if (!centered) {
    for (k in 1:3) {
      own[k] = mu[k] + tau[k] * own_raw[k];
    }
  }
}
model {
  vector[N] ka = exp(own[1])[subject];
  vector[N] ke = exp(own[2])[subject];
  vector[N] volume = exp(own[3])[subject];
  mu ~ normal(0, 2);
  tau ~ normal(0, 1);
  sigma ~ exponential(1);
  for (k in 1:3) {
    if (centered) {
      own_raw[k] ~ normal(mu[k], tau[k]);
    } else {
      own_raw[k] ~ std_normal();
    }
  }
  y ~ normal(dose .* ka ./ (volume .* (ka - ke)) .* (exp(-ke .* time) - exp(-ka .* time)), sigma);
}
