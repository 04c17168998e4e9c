// Neal's funnel: a hierarchy with no data.
data {
  int<lower=1> J;
  int<lower=0, upper=1> centered;
}
parameters {
  real v;
  vector[J] x_raw;
}
transformed parameters {
  vector[J] x = centered ? x_raw : exp(v / 2) * x_raw;
}
model {
  v ~ normal(0, 3);
  if (centered) {
    x_raw ~ normal(0, exp(v / 2));
  } else {
    x_raw ~ std_normal();
  }
}
