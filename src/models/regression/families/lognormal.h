// Log-normal times, of median exp(eta).
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_LOGNORMAL_H
#define PDMP_MODELS_REGRESSION_FAMILIES_LOGNORMAL_H

#include "models/regression/families/censoring.h"

INLINE Terms lognormal_terms(Row row) {
  const Lanes score = time_score(row);
  Interval interval = {(Real)0.5 * score * score, score, lanes_of(0), lanes_of(1)};
  const Bits censored = (Bits)(row.more != 0);
  if (lanes_any(censored)) {
    interval =
        select_interval(censored, normal_interval(lower_score(row), upper_score(row)), interval);
  }
  return time_terms(row, interval);
}

INLINE Lanes lognormal_mean(Row row) {
  const Lanes sigma = row.auxiliary->value[0];
  return lanes_unclamped_exp(row.eta[0] + (Real)0.5 * sigma * sigma);
}

static inline double lognormal_random(Generator *generator, Outcome outcome) {
  return exp(outcome.eta[0] + outcome.auxiliary[0] * random_normal(generator));
}

INLINE Lanes lognormal_normaliser(Row row) {
  return time_normaliser(row, (Real)-LOG_ROOT_TWO_PI);
}

#endif

#define FAMILY lognormal
#define FAMILY_AUXILIARY 1
#define FAMILY_COLUMNS 2
#define FAMILY_NO_CONSTANT
#include "models/regression/families/register.h"
