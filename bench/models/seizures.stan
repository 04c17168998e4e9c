// Counts with a level for each patient, whose mean depends on the patient's covariates.
data {
  int N;
  int J;
  int K;
  array[N] int y;
  array[N] int patient;
  vector[N] visit;
  matrix[J, K] X;
}
parameters {
  vector[K] beta;
  real trend;
  real<lower=0> tau;
  vector[J] level;
}
model {
  beta ~ normal(0, 5);
  trend ~ std_normal();
  tau ~ std_normal();
  level ~ normal(X * beta, tau);
  y ~ poisson_log(level[patient] + trend * visit);
}
