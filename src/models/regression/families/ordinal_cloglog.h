// Ordered categories, from a smallest extreme value variable around eta.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_ORDINAL_CLOGLOG_H
#define PDMP_MODELS_REGRESSION_FAMILIES_ORDINAL_CLOGLOG_H

#include "models/regression/families/ordinal.h"

INLINE Terms ordinal_cloglog_terms(Row row) {
  return category_terms(extreme_interval(row.lower, row.upper));
}

INLINE Lanes ordinal_cloglog_mean(Row row) {
  return mean_category(row, extreme_below);
}

static inline double ordinal_cloglog_random(Generator *generator, Outcome outcome) {
  return find_category(outcome, random_extreme(generator));
}

#endif

#define FAMILY ordinal_cloglog
#define FAMILY_NO_CONSTANT
#define FAMILY_CUTPOINTS
#include "models/regression/families/register.h"
