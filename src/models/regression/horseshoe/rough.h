// A rough gradient of a collapsed horseshoe's likelihood, at a fraction of the exact one's cost.
//
// The response has the covariance sigma^2 M, where M = I + sum of w[j] x[j] x[j]'. Here the columns
// x[j] have length 1, and their weights w[j] span many orders of magnitude. Most columns are so
// light that only their sum matters, which is near their total weight times the mean of x x'. The
// rows are rotated so as to make that mean diagonal. So only the heavy columns enter a matrix
// product, and that is in single precision.
#ifndef PDMP_MODELS_REGRESSION_HORSESHOE_ROUGH_H
#define PDMP_MODELS_REGRESSION_HORSESHOE_ROUGH_H

#include "models/regression/horseshoe/kernels/kernels.h"

typedef struct {
  Columns directions;            // x, as floats
  const double *squared_lengths; // of the design's columns
  const double *spectrum;        // the diagonal of the mean of x x'
  const double *response;
} RoughDesign;

size_t rough_scratch_bytes(const RoughDesign *design);

// Finds the slopes of minus the log likelihood of the design's rows: in the logarithm of each
// coefficient's prior standard deviation, and after those in log(sigma). False if single precision
// is too coarse for these variances.
bool rough_likelihood_gradient(const RoughDesign *design, Backend backend, const double *variances,
                               double sigma, void *scratch, double *out);

#endif
