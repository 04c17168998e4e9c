// What precisions share whose hyperparameters are some standard deviations and one correlation.
//
// The first `count` are the logarithms of the standard deviations, in the unit, under the prior of
// prior_covariance(). Users see their squares. The last is z, of which the correlation is
// least + (1 - least) / (1 + exp(-2 z)). That is tanh(z) if `least` is -1. Its prior is uniform.
#ifndef PDMP_PRECISION_TYPES_CORRELATED_H
#define PDMP_PRECISION_TYPES_CORRELATED_H

#include "precision/types/deviations.h"
#include "precision/types/read.h"

// The `data` of such a Precision begin with this.
typedef struct {
  size_t count;
  double least;
  DeviationPrior prior;
} Correlated;

// The shares of the correlation's range that lie below and above it. Each is exact near 0.
typedef struct {
  double below, above;
} RangeShares;

Correlated read_correlated(SEXP list, size_t count, double least);

RangeShares range_shares(const Precision *precision, PrecisionPoint at);

// Minus the log prior density of the hyperparameters up to a constant, and its gradient.
double correlated_prior(const Precision *precision, PrecisionPoint at);
void correlated_prior_gradient(const Precision *precision, PrecisionPoint at, double *out);

// For a PrecisionTable.
double log_correlated_prior(const Precision *precision, PrecisionPoint at);
void constrain_correlated(const Precision *precision, PrecisionPoint at, double *out);
double correlated_jacobian(const Precision *precision, PrecisionPoint at, double *out);
bool unconstrain_correlated(const Precision *precision, const double *variables, PrecisionPoint at);

#endif
