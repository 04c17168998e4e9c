// Counts with the mean exp(eta). The auxiliary parameter is the size.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_NEGATIVE_BINOMIAL_H
#define PDMP_MODELS_REGRESSION_FAMILIES_NEGATIVE_BINOMIAL_H

#include "models/regression/families/counts.h"

INLINE Terms negative_binomial_terms(Row row) {
  return negative_binomial_count(row.eta[0], row.y, row.auxiliary);
}

INLINE Lanes negative_binomial_mean(Row row) {
  return lanes_unclamped_exp(row.eta[0]);
}

static inline double negative_binomial_random(Generator *generator, Outcome outcome) {
  return random_negative_binomial(generator, outcome.mean, outcome.auxiliary[0]);
}

INLINE Lanes negative_binomial_normaliser(Row row) {
  return count_size_normaliser(row);
}

#endif

#define FAMILY negative_binomial
#define FAMILY_COUNTS
#define FAMILY_AUXILIARY 1
#include "models/regression/families/register.h"
