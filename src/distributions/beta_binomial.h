// The beta-binomial distribution: successes in trials that share one beta-distributed probability.
// The location is the log odds of its mean, and the positive parameter is the sum of its two
// shapes. y is the share of successes among `more` trials. As in binomial.h, the loss is per trial,
// and the caller multiplies it by the trials.
#ifndef PDMP_DISTRIBUTIONS_BETA_BINOMIAL_H
#define PDMP_DISTRIBUTIONS_BETA_BINOMIAL_H

#include "distributions/beta.h"
#include "distributions/binomial.h"

// The curvature is that of the quasi-likelihood, which has only the mean and the variance.
INLINE Density beta_binomial_density(Arguments at) {
  const Lanes phi = at.positive[0];
  const Lanes mean = lanes_logistic(at.location);
  const Lanes rest = lanes_logistic(-at.location);
  const Rising successes = lanes_rising(mean * phi, at.y * at.more);
  const Rising failures = lanes_rising(rest * phi, (1 - at.y) * at.more);
  const Rising all = lanes_rising(phi, at.more);
  const Lanes trials = lanes_max(1, at.more);
  const Lanes per_trial = 1 / trials;
  const Lanes excess = (trials - 1) / (trials + phi);
  return (Density){
      .loss = (all.log - successes.log - failures.log) * per_trial,
      .slope = phi * mean * rest * (failures.slope - successes.slope) * per_trial,
      .curvature = mean * rest * (1 - excess),
      .along = {phi * (all.slope - mean * successes.slope - rest * failures.slope) * per_trial},
      .information = {(Real)0.5 * excess * excess * phi / (phi + 1) * per_trial}};
}

INLINE Lanes beta_binomial_mean(Arguments at) {
  return beta_mean(at);
}

INLINE void beta_binomial_random(DrawArguments *at, Lanes *out) {
  beta_random(at, out);
  for (size_t i = 0; i < at->vectors; i++) {
    at->mean[i] = out[i];
  }
  binomial_random(at, out);
}

#endif

#define DISTRIBUTION beta_binomial
#define DISTRIBUTION_POSITIVES 1
#define DISTRIBUTION_COLUMNS 2
#define DISTRIBUTION_CONSTANT binomial_constant
#include "distributions/register.h"
