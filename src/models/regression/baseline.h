// A baseline hazard that is constant within intervals of time. The values are its logarithms. The
// intervals of one stratum follow those of another, and the last of each has no end. An interval
// has two entries: the cumulative hazard at its start, and its hazard.
//
// A stratum's first coordinate is the mean of its values, which does the work of an intercept. Its
// others give the values' deviations from that by a reflection, so they are nearly independent.
#ifndef PDMP_MODELS_REGRESSION_BASELINE_H
#define PDMP_MODELS_REGRESSION_BASELINE_H

#include "models/regression/vector.h"

extern const VectorTable baseline_table;

static inline double interval_start(const VectorParameter *baseline, size_t j) {
  return baseline->constants[j];
}

static inline double interval_length(const VectorParameter *baseline, size_t j) {
  return baseline->constants[baseline->priors.count + j];
}

static inline bool ends_stratum(const VectorParameter *baseline, size_t j) {
  return j + 1 == baseline->priors.count || interval_length(baseline, j) == INFINITY;
}

// The first interval of the stratum of interval j.
static inline size_t first_interval(const VectorParameter *baseline, size_t j) {
  while (j > 0 && !ends_stratum(baseline, j - 1)) {
    j--;
  }
  return j;
}

#endif
