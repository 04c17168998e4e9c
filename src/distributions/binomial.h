// The binomial distribution, whose location is the log odds of a success. y is the share of
// successes among `weight` trials. The loss is that of one trial, and the caller multiplies it by
// the weight.
#ifndef PDMP_DISTRIBUTIONS_BINOMIAL_H
#define PDMP_DISTRIBUTIONS_BINOMIAL_H

#include "distributions/gamma.h"
#include "distributions/logistic.h"

INLINE Density binomial_density(Arguments at) {
  const Lanes odds = lanes_exp(-lanes_abs(at.location));
  return (Density){.loss = lanes_max(0, at.location) - at.y * at.location + lanes_log(1 + odds),
                   .slope = 1 / (1 + lanes_exp(-at.location)) - at.y,
                   .curvature = odds / ((1 + odds) * (1 + odds))};
}

static inline double binomial_constant(double share, double trials) {
  return lgamma(trials + 1) - lgamma(trials * share + 1) - lgamma(trials * (1 - share) + 1);
}

INLINE Lanes binomial_mean(Arguments at) {
  return logistic_below(at.location);
}

// Counts of a smaller mean are found by inverting their distribution function.
enum { SMALL_MEAN = 16 };

// Of a count whose probabilities go on from `first` by the ratios (a - b k) / (k + 1). Rounding can
// leave some of the uniform over, and then it is drawn again.
OUT_OF_LINE double invert_count(Stream *stream, double first, double a, double b) {
  for (;;) {
    double u = stream_uniform(stream);
    double probability = first;
    for (int k = 0; probability > 0; k++) {
      if (u <= probability) {
        return k;
      }
      u -= probability;
      probability *= (a - b * k) / (k + 1);
    }
  }
}

// The count is that of uniform variables below the probability. The one whose rank is about the
// mean has a beta law, and leaves a problem whose mean is about the root of this one's.
OUT_OF_LINE double random_binomial(Generator *generator, double trials, double probability) {
  if (isnan(probability + trials)) {
    return NAN;
  }
  double count = 0;
  double sign = 1;
  for (;;) {
    if (probability > 0.5) {
      count += sign * trials;
      sign = -sign;
      probability = 1 - probability;
    }
    if (trials * probability < SMALL_MEAN) {
      const double odds = probability / (1 - probability);
      const double none = exp(trials * log1p(-probability));
      return count + sign * invert_count(&generator->stream, none, trials * odds, odds);
    }
    const double rank = floor(trials * probability);
    const double below = random_gamma(generator, rank);
    const double value = below / (below + random_gamma(generator, trials + 1 - rank));
    if (value < probability) {
      count += sign * rank;
      trials -= rank;
      probability = (probability - value) / (1 - value);
    } else {
      trials = rank - 1;
      probability /= value;
    }
  }
}

// It reads the probability from the mean, and so serves any link.
INLINE void binomial_random(DrawArguments *at, Lanes *out) {
  if (at->weight != 1) {
    VARIATES.binomials(at->generator, at->count, round(at->weight), (const double *)at->mean,
                       (double *)out);
    return;
  }
  random_uniforms(at, out);
  for (size_t i = 0; i < at->vectors; i++) {
    out[i] = lanes_select((Bits)(out[i] < at->mean[i]), lanes_of(1), lanes_of(0));
  }
}

#endif

#define DISTRIBUTION binomial
#define DISTRIBUTION_CONSTANT binomial_constant
#include "distributions/register.h"
