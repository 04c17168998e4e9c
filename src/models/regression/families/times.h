// The plain form, for the distributions of distributions/times.h, with what they say of survival.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_TIMES_H
#define PDMP_MODELS_REGRESSION_FAMILIES_TIMES_H

#include "models/regression/families/row.h"

INLINE Lanes in_each_lane(Arguments at, double (*of_time)(double, double, double)) {
  Lanes result = at.y;
  for (size_t lane = 0; lane < LANES; lane++) {
    result[lane] = (Real)of_time(at.y[lane], at.location[lane], at.positive[0][lane]);
  }
  return result;
}

#define times_terms plain_terms
#define times_mean plain_mean
#define times_random plain_random
#define times_restricted_mean(row) in_each_lane((row).at, OF_DISTRIBUTION(restricted_mean))
#define times_time_after(draws, i, positive, extra)                                                \
  (OF_DISTRIBUTION(time_after))((draws)->response[0], (draws)->eta[i], positive, extra)

#endif

#define FAMILY_FORM times
#define FAMILY_TIMES
#include "distributions/lognormal.h"

#define FAMILY_FORM times
#define FAMILY_TIMES
#include "distributions/weibull.h"
