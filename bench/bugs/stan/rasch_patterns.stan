// The posterior of ../models/rasch_patterns.bug: item response.
data {
  int<lower=1> N;
  int<lower=1> K;
  int<lower=1> R;
  int<lower=0, upper=1> pattern[R, K];
  int<lower=0, upper=N> before[R + 1];
}
transformed data {
  int x[K, N];
  for (r in 1:R) {
    for (i in (before[r] + 1):before[r + 1]) x[, i] = pattern[r];
  }
}
parameters {
  vector[N] ability;
  vector[K] difficulty;
  real<lower=0> slope;
}
model {
  vector[N] scaled = slope * ability;
  for (k in 1:K) x[k] ~ bernoulli_logit(scaled - difficulty[k]);
  ability ~ std_normal();
  difficulty ~ normal(0, 100);
  slope ~ normal(0, 100);
}
