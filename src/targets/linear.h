// Gaussian regression from sufficient statistics, so a step's cost does not grow with the rows.
#ifndef PDMP_TARGETS_LINEAR_H
#define PDMP_TARGETS_LINEAR_H

#include "targets/coefficients.h"
#include "targets/target.h"

// |response - design x|^2 is the weighted residual sum of squares of the full data. The last
// coordinate is log(sigma), with an exponential prior on sigma. Scratch: one value a row of design.
typedef struct {
  Coefficients coefficients;
  LinearMap design;
  const double *response;
  double total_weight, sigma_rate;
} LinearModel;

extern const TargetTable linear_table;

#endif
