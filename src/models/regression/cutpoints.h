// The cutpoints of an ordered response. They rise, and are those at centred predictors. Samplers
// move in coordinates u with no constraint: u[0] is the cutpoint `anchor`, and u[k] is the
// logarithm of the gap below cutpoint k.
#ifndef PDMP_MODELS_REGRESSION_CUTPOINTS_H
#define PDMP_MODELS_REGRESSION_CUTPOINTS_H

#include "models/regression/coefficients.h"

// R has the same limit.
enum { MOST_CUTPOINTS = 100 };

typedef struct {
  Coefficients priors; // its count is 0 in a family with no cutpoints
  size_t anchor;
} Cutpoints;

void cutpoint_values(const Cutpoints *cutpoints, const double *u, double *out);

// Turns slopes in the cutpoints into slopes in u.
void pull_back_cutpoints(const Cutpoints *cutpoints, const double *u, double *slopes);

// The prior with the Jacobian of u, and its gradient.
double cutpoint_potential(const Cutpoints *cutpoints, const double *u);
void add_cutpoint_gradient(const Cutpoints *cutpoints, const double *u, double *gradient);

#endif
