// Every kind of variable, each with a known law.
data {
  vector<lower=0>[3] counts;
  real edge;
  int index;
  real largest;
}
transformed data {
  real shift = normal_rng(0, 1);
}
parameters {
  real<lower=0> rate;
  simplex[3] share;
  matrix[2, 3] grid;
  corr_matrix[2] omega;
  vector[0] nothing;
  vector[1] single;
  real cut;
}
transformed parameters {
  real wait = 1 / rate;
}
model {
  if (cut > edge) reject("cut is beyond the edge");
  rate ~ gamma(6, counts[index]);
  share ~ dirichlet(counts);
  for (i in 1:2) for (j in 1:3) grid[i, j] ~ normal(10 * i + j, 1);
  omega ~ lkj_corr(2);
  single ~ normal(shift, 1);
  cut ~ std_normal();
}
generated quantities {
  real total = sum(share);
  real given = shift;
  real noisy = normal_rng(cut, 1);
  int events = poisson_rng(rate);
  real unset;
  if (rate > largest) reject("rate is too large");
}
