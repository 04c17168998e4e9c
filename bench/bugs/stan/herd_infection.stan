// The posterior of ../models/herd_infection.bug: a binomial GLMM.
data {
  int<lower=1> N;
  int<lower=1> H;
  int<lower=0> cases[N];
  int<lower=0> trials[N];
  int<lower=1, upper=4> period[N];
  int<lower=1, upper=H> herd[N];
}
parameters {
  real alpha;
  vector[3] beta;
  vector[H] u;
  vector[N] e;
  real<lower=0> tau_u;
  real<lower=0> tau_e;
}
model {
  vector[4] level = append_row(alpha, alpha + beta);
  cases ~ binomial_logit(trials, level[period] + u[herd] + e);
  u ~ normal(0, inv_sqrt(tau_u));
  e ~ normal(0, inv_sqrt(tau_e));
  alpha ~ normal(0, 1000);
  beta ~ normal(0, 1000);
  tau_u ~ gamma(0.001, 0.001);
  tau_e ~ gamma(0.001, 0.001);
}
