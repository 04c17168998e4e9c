// The regularised horseshoe prior (Piironen and Vehtari, Electron. J. Stat. 11, 2017), around a
// regression whose slopes are its own coordinates and have flat priors.
//
// Slope j is normal around 0, with the precision
//   q = precision[j] (1 / c^2 + 1 / (global local[j])^2).
// The local scales are half t, and so is global / (global_scale sigma). c^2 is inverse Gamma.
//
// Samplers move in z = slope sqrt(q + information[j]), where the last is about the likelihood's
// curvature. So z is a standard score where the prior rules, and the slope itself where the data
// do, and neither case is a funnel. After the regression's coordinates come the logarithms of the
// global scale, of c and of the local scales.
#ifndef PDMP_MODELS_REGRESSION_HORSESHOE_HORSESHOE_H
#define PDMP_MODELS_REGRESSION_HORSESHOE_HORSESHOE_H

#include "models/regression/horseshoe/scales.h"
#include "models/regression/kernels/kernels.h"

// Returns log(sigma) at a position of the regression. Unless `gradient` is NULL, it gains `along`
// times that of log(sigma).
typedef double (*LogSigma)(const Target *regression, const double *x, double along,
                           double *gradient);

typedef struct {
  Target regression;
  LogSigma log_sigma; // NULL where sigma is 1
  size_t first;       // the coordinate of the first slope
  Shrinkage slopes;
  ScalePriors priors;
} Horseshoe;

// Gives a target its table, model and scratch size.
void use_horseshoe(const Horseshoe *model, Target *target);

#endif
