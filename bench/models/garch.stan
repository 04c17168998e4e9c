// GARCH(1, 1), kept stationary.
data {
  int N;
  vector[N] y;
}
parameters {
  real mu;
  real<lower=0> omega;
  real<lower=0, upper=1> persistence;
  real<lower=0, upper=1> share;
}
model {
  real alpha = persistence * share;
  real beta = persistence - alpha;
  vector[N] v;
  v[1] = 1;
  for (t in 2:N) v[t] = omega + alpha * square(y[t - 1] - mu) + beta * v[t - 1];
  mu ~ std_normal();
  omega ~ std_normal();
  y ~ normal(mu, sqrt(v));
}
