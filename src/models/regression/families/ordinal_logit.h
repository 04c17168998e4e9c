// Ordered categories, from a logistic variable around eta.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_ORDINAL_LOGIT_H
#define PDMP_MODELS_REGRESSION_FAMILIES_ORDINAL_LOGIT_H

#include "models/regression/families/ordinal.h"

INLINE Terms ordinal_logit_terms(Row row) {
  return category_terms(logistic_interval(row.lower, row.upper));
}

INLINE Lanes ordinal_logit_mean(Row row) {
  return mean_category(row, logistic_below);
}

static inline double ordinal_logit_random(Generator *generator, Outcome outcome) {
  return find_category(outcome, random_logistic(generator));
}

#endif

#define FAMILY ordinal_logit
#define FAMILY_NO_CONSTANT
#define FAMILY_CUTPOINTS
#include "models/regression/families/register.h"
