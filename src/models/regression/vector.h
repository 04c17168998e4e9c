// The auxiliary parameters of a family whose number depends on the data.
//
// The coefficients of a second linear predictor are standardised as the first's are. Its design
// ends the columns of the response.
//
// Cutpoints rise, and are those at centred predictors. Their first coordinate is the cutpoint
// `anchor`, and coordinate k is the logarithm of the gap below cutpoint k.
#ifndef PDMP_MODELS_REGRESSION_VECTOR_H
#define PDMP_MODELS_REGRESSION_VECTOR_H

#include <stdbool.h>

#include "models/regression/coefficients.h"

#define NO_VECTOR 0
#define SECOND_PREDICTOR 1
#define CUTPOINTS 2

typedef struct {
  int kind;
  Coefficients coefficients; // their number and priors, of either kind
  size_t anchor;
} AuxiliaryVector;

// From the coordinates u to the values that a family's header sees.
void vector_values(const AuxiliaryVector *vector, const double *u, double *out);

// Turns slopes in those values into slopes in u.
void pull_back_vector(const AuxiliaryVector *vector, const double *u, double *slopes);

// The prior with the Jacobian of u, and its gradient.
double vector_potential(const AuxiliaryVector *vector, const double *u);
void add_vector_gradient(const AuxiliaryVector *vector, const double *u, double *gradient);

// As users see them. `shift` is the first linear predictor's at the centre of its predictors.
void constrain_vector(const AuxiliaryVector *vector, const double *u, double shift, double *out);

#endif
