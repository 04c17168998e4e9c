// Eight schools. The centred form is a funnel, on which both samplers should warn.
data {
  int J;
  vector[J] y;
  vector[J] sigma;
  int centred;
}
parameters {
  real mu;
  real<lower=0> tau;
  vector[J] z;
}
model {
  mu ~ normal(0, 5);
  tau ~ cauchy(0, 5);
  if (centred) {
    z ~ normal(mu, tau);
    y ~ normal(z, sigma);
  } else {
    z ~ std_normal();
    y ~ normal(mu + tau * z, sigma);
  }
}
