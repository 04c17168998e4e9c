// A Gaussian regression under the prior of horseshoe.h, with its coefficients integrated out. With
// many columns they can fit the rows exactly, and then form a funnel with sigma that no coordinate
// for each of them removes.
//
// Let D hold the prior variances of the coefficients, and A be the design times the root of D.
// Given the scales, the response is normal with the covariance R'R = A A' + sigma^2 I, for an upper
// triangular R. The coefficients are their prior mean plus the root of D times
//   z + A' R^-1 (R'^-1 response - (R' + sigma I)^-1 A z),
// and z is then standard normal and independent of the scales. The coordinates are z, log(sigma)
// and the horseshoe's own.
#ifndef PDMP_MODELS_REGRESSION_HORSESHOE_COLLAPSED_H
#define PDMP_MODELS_REGRESSION_HORSESHOE_COLLAPSED_H

#include "models/regression/coefficients.h"
#include "models/regression/horseshoe/scales.h"
#include "models/regression/kernels/kernels.h"

typedef struct {
  Coefficients coefficients; // any before the slopes have normal priors
  Matrix design;             // compressed, and followed by columns of zeros up to a padded count
  const double *response;    // less its prior mean
  double total_weight;
  PositivePrior sigma_prior;
  Shrinkage slopes;
  ScalePriors priors;
} CollapsedHorseshoe;

// Gives a target its table, model and scratch size.
void use_collapsed_horseshoe(const CollapsedHorseshoe *model, Target *target);

#endif
