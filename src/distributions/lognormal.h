// Log-normal times, of median exp(location): see times.h.
#ifndef PDMP_DISTRIBUTIONS_LOGNORMAL_H
#define PDMP_DISTRIBUTIONS_LOGNORMAL_H

#include "distributions/normal.h"
#include "distributions/times.h"

INLINE Density lognormal_density(Arguments at) {
  const Lanes z = standard_time(at);
  Interval interval = {(Real)0.5 * z * z, z, lanes_of(0), lanes_of(1)};
  const Bits censored = (Bits)(at.more != 0);
  if (lanes_any(censored)) {
    interval = select_interval(censored, normal_interval(standard_lower(at), standard_upper(at)),
                               interval);
  }
  return time_density(at, interval);
}

INLINE Lanes lognormal_mean(Arguments at) {
  const Lanes sigma = at.positive[0];
  return lanes_unclamped_exp(at.location + (Real)0.5 * sigma * sigma);
}

static inline double lognormal_random(Generator *generator, DrawArguments at) {
  return exp(at.location + at.positive[0] * random_normal(generator));
}

INLINE Density lognormal_normaliser(Arguments at) {
  return time_normaliser(at, (Real)-LOG_ROOT_TWO_PI);
}

#endif

#define DISTRIBUTION lognormal
#define DISTRIBUTION_POSITIVES 1
#define DISTRIBUTION_COLUMNS 2
#define DISTRIBUTION_NORMALISER lognormal_normaliser
#include "distributions/register.h"
