// A density that costs nothing, on which a leapfrog step takes only the integrator's time.
data {
  int<lower=1> dim;
}
parameters {
  vector[dim] x;
}
model {
}
