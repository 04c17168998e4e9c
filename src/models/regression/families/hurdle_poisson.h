// Zeros, and Poisson counts that are cut off below 1.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_HURDLE_POISSON_H
#define PDMP_MODELS_REGRESSION_FAMILIES_HURDLE_POISSON_H

#include "models/regression/families/zeros.h"

INLINE Terms hurdle_poisson_terms(Row row) {
  return hurdle_terms(row, poisson_count(row.eta[0], row.y),
                      poisson_count(row.eta[0], lanes_of(0)));
}

INLINE Lanes hurdle_poisson_mean(Row row) {
  return hurdle_mean(row, poisson_count(row.eta[0], lanes_of(0)));
}

static inline double hurdle_poisson_random(Generator *generator, Outcome outcome) {
  if (is_extra_zero(generator, outcome)) {
    return 0;
  }
  const double mean = exp(outcome.eta[0]);
  return 1 + random_poisson(generator, mean * random_time_left(generator, mean));
}

#endif

#define FAMILY hurdle_poisson
#define FAMILY_COUNTS
#define FAMILY_PREDICTORS 2
#include "models/regression/families/register.h"
