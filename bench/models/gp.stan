// Gaussian process regression, with the function integrated out.
data {
  int N;
  array[N] real t;
  vector[N] y;
}
parameters {
  real<lower=0> rho;
  real<lower=0> alpha;
  real<lower=0> sigma;
}
model {
  matrix[N, N] K = cov_exp_quad(t, alpha, rho);
  for (n in 1:N) K[n, n] += square(sigma);
  rho ~ inv_gamma(3, 1);
  alpha ~ std_normal();
  sigma ~ std_normal();
  y ~ multi_normal_cholesky(rep_vector(0, N), cholesky_decompose(K));
}
