// The beta distribution. The location is the log odds of its mean, and the positive parameter is
// the sum of its two shapes. For a value v, y is log(v) and `more` is log(1 - v).
#ifndef PDMP_DISTRIBUTIONS_BETA_H
#define PDMP_DISTRIBUTIONS_BETA_H

#include "distributions/gamma.h"
#include "distributions/logistic.h"

// The curvature is the Fisher information, with a close approximation to the trigamma function.
INLINE Density beta_density(Arguments at) {
  const Lanes mean = lanes_logistic(at.location);
  const Lanes rest = lanes_logistic(-at.location);
  const Lanes a = mean * at.positive[0];
  const Lanes b = rest * at.positive[0];
  const Lanes along_a = a * (lanes_digamma(a) - at.y);
  const Lanes along_b = b * (lanes_digamma(b) - at.more);
  return (Density){
      .loss = lanes_log_gamma(a) + lanes_log_gamma(b) - a * at.y - b * at.more,
      .slope = along_a * rest - along_b * mean,
      .curvature =
          rest * rest * (1 + a * a / (a + (Real)0.5)) + mean * mean * (1 + b * b / (b + (Real)0.5)),
      .along = {along_a + along_b},
      .along_y = -a,
      .along_more = -b,
      .information = {shape_information(a) + shape_information(b) - shape_information(a + b)}};
}

// With the constants that lanes_log_gamma() leaves out.
INLINE Density beta_normaliser(Arguments at, size_t k) {
  (void)k;
  return (Density){.loss =
                       -(lanes_log_gamma(at.positive[0]) - at.y - at.more - (Real)LOG_ROOT_TWO_PI),
                   .along = {-at.positive[0] * lanes_digamma(at.positive[0])},
                   .along_y = lanes_of(1),
                   .along_more = lanes_of(1)};
}

INLINE Lanes beta_mean(Arguments at) {
  return logistic_below(at.location);
}

INLINE void beta_random(DrawArguments *at, Lanes *out) {
  Lanes shapes[DRAW_VECTORS];
  Lanes other[DRAW_VECTORS];
  for (size_t i = 0; i < at->vectors; i++) {
    shapes[i] = at->positive[0][i] * at->mean[i];
  }
  random_log_gammas(at, shapes, out);
  for (size_t i = 0; i < at->vectors; i++) {
    shapes[i] = at->positive[0][i] * logistic_below(-at->location[i]);
  }
  random_log_gammas(at, shapes, other);
  for (size_t i = 0; i < at->vectors; i++) {
    out[i] = logistic_below(out[i] - other[i]);
  }
}

#endif

#define DISTRIBUTION beta
#define DISTRIBUTION_POSITIVES 1
#define DISTRIBUTION_COLUMNS 2
#define DISTRIBUTION_NORMALISER beta_normaliser
#include "distributions/register.h"
