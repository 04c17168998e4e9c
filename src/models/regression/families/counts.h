// What the families of counts share. A count has the mean exp(eta), before any excess of zeros. The
// negative binomial's first auxiliary parameter is its size.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_COUNTS_H
#define PDMP_MODELS_REGRESSION_FAMILIES_COUNTS_H

#include "models/regression/families/row.h"

INLINE Terms poisson_count(Lanes eta, Lanes y) {
  const Lanes mean = lanes_exp(eta);
  return (Terms){.loss = mean - y * eta, .slope = {mean - y}, .curvature = {mean}};
}

// It is a logit model with y + size trials and the log odds z.
INLINE Terms negative_binomial_count(Lanes eta, Lanes y, const Auxiliary *auxiliary) {
  const Lanes size = auxiliary->value[0];
  const Lanes z = eta - auxiliary->log[0];
  const Lanes odds = lanes_exp(-lanes_abs(z));
  const Lanes shared = lanes_log1p(odds);
  const Lanes of_zero = size * (lanes_max(0, z) + shared);
  const Lanes slope = lanes_select((Bits)(z > 0), size - y * odds, size * odds - y) / (1 + odds);
  return (Terms){.loss = of_zero + y * (lanes_max(0, -z) + shared),
                 .slope = {slope},
                 .curvature = {(y + size) * odds / ((1 + odds) * (1 + odds))},
                 .along = {of_zero - slope}};
}

INLINE Lanes count_size_normaliser(Row row) {
  const Lanes size = row.auxiliary->value[0];
  return lanes_log_gamma(row.y + size) - lanes_log_gamma(size);
}

static inline double count_constant(double y, double weight) {
  (void)weight;
  return -lgamma(y + 1);
}

static inline double random_negative_binomial(Generator *generator, double mean, double size) {
  return random_poisson(generator, mean * (random_gamma(generator, size) / size));
}

#endif
