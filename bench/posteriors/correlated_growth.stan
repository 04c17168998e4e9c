// A line for each subject, with correlated intercepts and slopes.
data {
  int<lower=1> N;
  int<lower=1> J;
  array[N] int<lower=1, upper=J> subject;
  vector[N] time;
  vector[N] y;
  int<lower=0, upper=1> centered;
}
parameters {
  vector[2] mu;
  vector<lower=0>[2] tau;
  cholesky_factor_corr[2] L;
  real<lower=0> sigma;
  array[J] vector[2] line_raw;
}
transformed parameters {
  real correlation = L[2, 1];
  array[J] vector[2] line = line_raw;
  if (!centered) {
    matrix[2, 2] root = diag_pre_multiply(tau, L);
    for (j in 1:J) {
      line[j] = mu + root * line_raw[j];
    }
  }
}
model {
  mu ~ normal(0, 20);
  tau ~ student_t(3, 0, 2.5);
  L ~ lkj_corr_cholesky(2);
  sigma ~ student_t(3, 0, 2.5);
  if (centered) {
    line_raw ~ multi_normal_cholesky(mu, diag_pre_multiply(tau, L));
  } else {
    for (j in 1:J) {
      line_raw[j] ~ std_normal();
    }
  }
  y ~ normal(to_vector(line[subject, 1]) + to_vector(line[subject, 2]) .* time, sigma);
}
