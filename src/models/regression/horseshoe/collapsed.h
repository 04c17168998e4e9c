// A Gaussian regression under a horseshoe prior, with its coefficients integrated out. With many
// columns they can fit the rows exactly, and then form a funnel with sigma that no coordinate for
// each of them removes. A step costs rows^2 x columns.
//
// Let D hold the prior variances of the coefficients, and A be the design times the root of D.
// Given the scales, the response is normal with the covariance L L' = A A' + sigma^2 I, for a lower
// triangular L. The coefficients are their prior mean plus the root of D times
//   z + A' L'^-1 (L^-1 response - (L + sigma I)^-1 A z),
// and z is then standard normal and independent of the scales. The coordinates are z, log(sigma)
// and the horseshoe's own.
#ifndef PDMP_MODELS_REGRESSION_HORSESHOE_COLLAPSED_H
#define PDMP_MODELS_REGRESSION_HORSESHOE_COLLAPSED_H

#include "models/regression/horseshoe/horseshoe.h"
#include "models/regression/horseshoe/rough.h"

typedef struct {
  Coefficients coefficients; // any before the slopes have normal priors
  Columns design;            // compressed
  const double *response;    // less its prior mean
  RoughDesign rough;
  double total_weight;
  PositivePrior sigma_prior;
  Shrinkage slopes;
  ScalePriors priors;
} CollapsedHorseshoe;

// Gives a target its table, model and scratch size.
void use_collapsed_horseshoe(const CollapsedHorseshoe *model, Target *target);

#endif
