// Negative binomial counts, some of which are replaced by 0.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_INFLATED_NEGATIVE_BINOMIAL_H
#define PDMP_MODELS_REGRESSION_FAMILIES_INFLATED_NEGATIVE_BINOMIAL_H

#include "models/regression/families/zeros.h"

INLINE Terms inflated_negative_binomial_terms(Row row) {
  return inflated_terms(row, negative_binomial_count(row.eta[0], row.y, row.auxiliary));
}

INLINE Lanes inflated_negative_binomial_mean(Row row) {
  return inflated_mean(row);
}

static inline double inflated_negative_binomial_random(Generator *generator, Outcome outcome) {
  return is_extra_zero(generator, outcome)
             ? 0
             : random_negative_binomial(generator, exp(outcome.eta[0]), outcome.auxiliary[0]);
}

INLINE Lanes inflated_negative_binomial_normaliser(Row row) {
  return count_size_normaliser(row);
}

#endif

#define FAMILY inflated_negative_binomial
#define FAMILY_AUXILIARY 1
#define FAMILY_COUNTS
#define FAMILY_PREDICTORS 2
#include "models/regression/families/register.h"
