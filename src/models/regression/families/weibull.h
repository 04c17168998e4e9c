// Weibull times, of scale exp(eta) and shape 1 / sigma.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_WEIBULL_H
#define PDMP_MODELS_REGRESSION_FAMILIES_WEIBULL_H

#include "models/regression/families/censoring.h"

INLINE Terms weibull_terms(Row row) {
  const Lanes score = time_score(row);
  const Lanes hazard = lanes_exp(score);
  const Lanes seen = lanes_select((Bits)(row.more == 0), lanes_of(1), lanes_of(0));
  Interval interval = {hazard - seen * score, hazard - seen, lanes_of(0), hazard};
  // That also serves times that are censored on the right, and most data have no others.
  const Bits others = (Bits)(row.more != 0) & (Bits)(row.more < UNBOUNDED);
  if (lanes_any(others)) {
    interval =
        select_interval(others, extreme_interval(lower_score(row), upper_score(row)), interval);
  }
  return time_terms(row, interval);
}

INLINE Lanes weibull_mean(Row row) {
  const Lanes log_factor = lanes_log_gamma(1 + row.auxiliary->value[0]) + (Real)LOG_ROOT_TWO_PI;
  return lanes_unclamped_exp(row.eta[0] + log_factor);
}

static inline double weibull_random(Generator *generator, Outcome outcome) {
  return exp(outcome.eta[0] + outcome.auxiliary[0] * random_extreme(generator));
}

INLINE Lanes weibull_normaliser(Row row) {
  return time_normaliser(row, 0);
}

#endif

#define FAMILY weibull
#define FAMILY_AUXILIARY 1
#define FAMILY_COLUMNS 2
#define FAMILY_NO_CONSTANT
#include "models/regression/families/register.h"
