// The posterior of ../models/dynamic_occupancy.bug, with the states summed by the forward algorithm.
// Six years cannot underflow, so it works with probabilities, which is faster than with logarithms.
data {
  int<lower=1> nsite;
  int<lower=1> nvisit;
  int<lower=2> nyear;
  int<lower=0, upper=nvisit> hits[nsite, nyear];
  int<lower=0, upper=nvisit> misses[nsite, nyear];
}
parameters {
  real<lower=0, upper=1> psi1;
  vector<lower=0, upper=1>[nyear - 1] phi;
  vector<lower=0, upper=1>[nyear - 1] gamma;
  vector<lower=0, upper=1>[nyear] p;
}
model {
  // The chance of a year's record at an occupied site, by its hits and misses.
  real record[nyear, nvisit + 1, nvisit + 1];
  vector[nsite] chance;
  for (t in 1:nyear) {
    for (h in 0:nvisit) {
      for (m in 0:(nvisit - h)) record[t, h + 1, m + 1] = p[t]^h * (1 - p[t])^m;
    }
  }
  for (i in 1:nsite) {
    real occupied = psi1;
    real total = 1;
    for (t in 1:nyear) {
      real empty = hits[i, t] > 0 ? 0 : total - occupied;
      occupied *= record[t, hits[i, t] + 1, misses[i, t] + 1];
      total = occupied + empty;
      if (t < nyear) occupied = occupied * phi[t] + empty * gamma[t];
    }
    chance[i] = total;
  }
  target += sum(log(chance));
}
