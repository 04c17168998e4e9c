// Numbers between 0 and 1, of mean 1 / (1 + exp(-eta)). The auxiliary parameter is the sum of the
// two shapes. The response is log(y), and then log(1 - y).
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_BETA_H
#define PDMP_MODELS_REGRESSION_FAMILIES_BETA_H

#include "models/regression/families/tails.h"

// The curvature is the information, with a close stand-in for the trigamma function.
INLINE Terms beta_terms(Row row) {
  const Lanes mean = lanes_logistic(row.eta[0]);
  const Lanes rest = lanes_logistic(-row.eta[0]);
  const Lanes a = mean * row.auxiliary->value[0];
  const Lanes b = rest * row.auxiliary->value[0];
  const Lanes along_a = a * (lanes_digamma(a) - row.y);
  const Lanes along_b = b * (lanes_digamma(b) - row.more);
  return (Terms){.loss = lanes_log_gamma(a) + lanes_log_gamma(b) - a * row.y - b * row.more,
                 .slope = {along_a * rest - along_b * mean},
                 .curvature = {rest * rest * (1 + a * a / (a + (Real)0.5)) +
                               mean * mean * (1 + b * b / (b + (Real)0.5))},
                 .along = {along_a + along_b}};
}

INLINE Lanes beta_mean(Row row) {
  return logistic_below(row.eta[0]);
}

// The logarithm of a Gamma variable, which does not underflow however small the shape is.
static inline double random_log_gamma(Generator *generator, double shape) {
  const double log_share = log(stream_uniform(&generator->stream));
  return log(random_gamma(generator, shape + 1)) + log_share / shape;
}

static inline double beta_random(Generator *generator, Outcome outcome) {
  const double a = random_log_gamma(generator, outcome.auxiliary[0] * outcome.mean);
  const double b = random_log_gamma(generator, outcome.auxiliary[0] / (1 + exp(outcome.eta[0])));
  return 1 / (1 + exp(b - a));
}

// With the constants that lanes_log_gamma() leaves out.
INLINE Lanes beta_normaliser(Row row) {
  return lanes_log_gamma(row.auxiliary->value[0]) - row.y - row.more - (Real)LOG_ROOT_TWO_PI;
}

#endif

#define FAMILY beta
#define FAMILY_AUXILIARY 1
#define FAMILY_COLUMNS 2
#define FAMILY_NO_CONSTANT
#include "models/regression/families/register.h"
