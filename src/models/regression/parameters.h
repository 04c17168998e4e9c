// Where a regression's parameters lie among the target's variables, and the part of the potential
// that needs no pass over the rows. Samplers move in the logarithms of the positive parameters.
#ifndef PDMP_MODELS_REGRESSION_PARAMETERS_H
#define PDMP_MODELS_REGRESSION_PARAMETERS_H

#include "core/target/target.h"
#include "models/regression/family.h"

// The positive constants, and then any vector.
typedef struct {
  size_t first, count;
  const AuxiliaryTerms *terms; // for each constant
  VectorParameter vector;
} AuxiliaryBlock;

typedef struct {
  size_t predictor_count;
  const Coefficients *coefficients;
  AuxiliaryBlock auxiliary;
} Parameters;

// These take and fill whole vectors of the target. First the priors of all coefficients, and then
// the terms that hold only auxiliary parameters.
double coefficient_potential(const Parameters *parameters, const double *x);
void add_coefficient_gradient(const Parameters *parameters, const double *x, double *gradient);
void add_coefficient_curvature(const Parameters *parameters, const double *x, size_t dim,
                               double *matrix);
double auxiliary_potential(const Target *target, const AuxiliaryBlock *auxiliary, const double *x);
void add_auxiliary_gradient(const Target *target, const AuxiliaryBlock *auxiliary, const double *x,
                            double *gradient);

// Adds to the diagonal a positive approximation to the second derivative of the whole potential in
// each auxiliary parameter, from differences of the target's gradient. `work` has room for two
// padded vectors.
void add_auxiliary_curvature(const Target *target, const AuxiliaryBlock *auxiliary, const double *x,
                             void *scratch, double *work, double *matrix);

// Writes the parameters as users see them.
void constrain_parameters(const Parameters *parameters, const double *x, double *out);

// The same as a TargetTable.constrain, for a model whose first member is its Parameters.
void constrain_regression(const Target *target, const double *x, void *scratch, double *out);

#endif
