// What the links of an ordered response share. Its category lies between the cutpoints around eta
// plus a standard variable.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_ORDINAL_H
#define PDMP_MODELS_REGRESSION_FAMILIES_ORDINAL_H

#include "models/regression/families/intervals.h"

INLINE Terms category_terms(Interval interval) {
  return (Terms){.loss = interval.loss,
                 .slope = {-(interval.lower + interval.upper)},
                 .curvature = {interval.curvature},
                 .lower = interval.lower,
                 .upper = interval.upper};
}

// Outcomes and means count the categories from 1.
INLINE Lanes mean_category(Row row, Lanes (*below)(Lanes)) {
  Lanes mean = lanes_of(1);
  for (size_t k = 0; k < row.auxiliary->count; k++) {
    mean += 1 - below(row.auxiliary->cutpoints[k] - row.eta[0]);
  }
  return mean;
}

static inline double find_category(Outcome outcome, double noise) {
  size_t category = 0;
  while (category < outcome.count && outcome.eta[0] + noise > outcome.cutpoints[category]) {
    category++;
  }
  return (double)category + 1;
}

#endif
