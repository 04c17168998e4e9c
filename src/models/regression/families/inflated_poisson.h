// Poisson counts, some of which are replaced by 0.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_INFLATED_POISSON_H
#define PDMP_MODELS_REGRESSION_FAMILIES_INFLATED_POISSON_H

#include "models/regression/families/zeros.h"

INLINE Terms inflated_poisson_terms(Row row) {
  return inflated_terms(row, poisson_count(row.eta[0], row.y));
}

INLINE Lanes inflated_poisson_mean(Row row) {
  return inflated_mean(row);
}

static inline double inflated_poisson_random(Generator *generator, Outcome outcome) {
  return is_extra_zero(generator, outcome) ? 0 : random_poisson(generator, exp(outcome.eta[0]));
}

#endif

#define FAMILY inflated_poisson
#define FAMILY_COUNTS
#define FAMILY_PREDICTORS 2
#include "models/regression/families/register.h"
