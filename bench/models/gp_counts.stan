// Counts whose log mean is a latent Gaussian process, not centred.
data {
  int N;
  array[N] real t;
  array[N] int y;
}
parameters {
  real<lower=0> rho;
  real<lower=0> alpha;
  real mu;
  vector[N] z;
}
model {
  matrix[N, N] K = cov_exp_quad(t, 1.0, rho);
  for (n in 1:N) K[n, n] += 1e-6;
  rho ~ inv_gamma(3, 1);
  alpha ~ std_normal();
  mu ~ normal(0, 5);
  z ~ std_normal();
  y ~ poisson_log(mu + alpha * (cholesky_decompose(K) * z));
}
