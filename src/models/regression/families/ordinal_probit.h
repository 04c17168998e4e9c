// Ordered categories, from a normal variable around eta.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_ORDINAL_PROBIT_H
#define PDMP_MODELS_REGRESSION_FAMILIES_ORDINAL_PROBIT_H

#include "models/regression/families/ordinal.h"

INLINE Terms ordinal_probit_terms(Row row) {
  return category_terms(normal_interval(row.lower, row.upper));
}

INLINE Lanes ordinal_probit_mean(Row row) {
  return mean_category(row, normal_below);
}

static inline double ordinal_probit_random(Generator *generator, Outcome outcome) {
  return find_category(outcome, random_normal(generator));
}

#endif

#define FAMILY ordinal_probit
#define FAMILY_NO_CONSTANT
#define FAMILY_CUTPOINTS
#include "models/regression/families/register.h"
