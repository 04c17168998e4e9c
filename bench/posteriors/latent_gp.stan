// Counts whose log mean is a Gaussian process, with a squared exponential or Matern 3/2 kernel.
data {
  int<lower=1> N;
  array[N] real t;
  array[N] int<lower=0> y;
  int<lower=0, upper=1> matern;
  int<lower=0, upper=1> centered;
}
parameters {
  real mu;
  real<lower=0> alpha;
  real<lower=0> rho;
  vector[N] f_raw;
}
transformed parameters {
  vector[N] f = f_raw;
  if (!centered) {
    matrix[N, N] K = matern ? gp_matern32_cov(t, alpha, rho) : gp_exp_quad_cov(t, alpha, rho);
    f = mu + cholesky_decompose(add_diag(K, 1e-8)) * f_raw;
  }
}
model {
  mu ~ normal(0, 5);
  alpha ~ normal(0, 1);
  rho ~ inv_gamma(5, 5);
  if (centered) {
    matrix[N, N] K = matern ? gp_matern32_cov(t, alpha, rho) : gp_exp_quad_cov(t, alpha, rho);
    f_raw ~ multi_normal_cholesky(rep_vector(mu, N), cholesky_decompose(add_diag(K, 1e-8)));
  } else {
    f_raw ~ std_normal();
  }
  y ~ poisson_log(f);
}
