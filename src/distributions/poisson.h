// The Poisson distribution, whose location is the logarithm of its mean.
#ifndef PDMP_DISTRIBUTIONS_POISSON_H
#define PDMP_DISTRIBUTIONS_POISSON_H

#include "distributions/binomial.h"

INLINE Density poisson_density(Arguments at) {
  const Lanes mean = lanes_exp(at.location);
  return (Density){.loss = mean - at.y * at.location, .slope = mean - at.y, .curvature = mean};
}

static inline double count_constant(double y, double weight) {
  (void)weight;
  return -lgamma(y + 1);
}

INLINE Lanes poisson_mean(Arguments at) {
  return lanes_unclamped_exp(at.location);
}

// The count is that of the events of a Poisson process up to the time `mean`. As in
// random_binomial(), the time of one of them has a gamma law.
OUT_OF_LINE double random_poisson(Generator *generator, double mean) {
  // Beyond this, the noise is lost in rounding.
  if (!(mean < 1e32)) {
    return mean;
  }
  double count = 0;
  while (mean >= SMALL_MEAN) {
    const double rank = floor(mean);
    const double time = random_gamma(generator, rank);
    if (time >= mean) {
      return count + random_binomial(generator, rank - 1, mean / time);
    }
    count += rank;
    mean -= time;
  }
  return count + invert_count(&generator->stream, exp(-mean), mean, 0);
}

INLINE void poisson_random(DrawArguments *at, Lanes *out) {
  VARIATES.poissons(at->generator, at->count, (const double *)at->mean, (double *)out);
}

// Events come at this rate for a unit of time. Given that there is one, this is the time that
// remains after the first, from a uniform variable.
INLINE Lanes time_left(Lanes rate, Lanes uniform) {
  const Lanes left = lanes_max(0, 1 + lanes_log1p(-uniform * interval_share(rate)) / rate);
  return lanes_select((Bits)(rate > 0), lanes_select((Bits)(rate < INFINITY), left, lanes_of(1)),
                      uniform);
}

// Given that the count is not 0.
INLINE void poisson_random_above_zero(DrawArguments *at, Lanes *out) {
  random_uniforms(at, out);
  for (size_t i = 0; i < at->vectors; i++) {
    at->mean[i] *= time_left(at->mean[i], out[i]);
  }
  poisson_random(at, out);
  for (size_t i = 0; i < at->vectors; i++) {
    out[i] += 1;
  }
}

#endif

#define DISTRIBUTION poisson
#define DISTRIBUTION_CONSTANT count_constant
#include "distributions/register.h"
