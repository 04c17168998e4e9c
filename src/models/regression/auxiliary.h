// The block of a family's auxiliary parameters, and the part of the potential that holds no
// coefficient. Samplers move in the logarithms of the positive ones.
#ifndef PDMP_MODELS_REGRESSION_AUXILIARY_H
#define PDMP_MODELS_REGRESSION_AUXILIARY_H

#include "core/target/target.h"
#include "models/regression/family.h"

// A run of coordinates: one of those that block_sizes() names in R.
typedef struct {
  size_t first, count;
} Block;

typedef struct {
  Block block;
  const AuxiliaryTerms *terms; // for each positive parameter
  AuxiliaryVector vector;      // it ends the block
} AuxiliaryBlock;

// These take and fill whole vectors of the target.
double auxiliary_potential(const Target *target, const AuxiliaryBlock *auxiliary, const double *x);
void add_auxiliary_gradient(const Target *target, const AuxiliaryBlock *auxiliary, const double *x,
                            double *gradient);

// Writes the coefficients as users see them to the start of `variables`, and the auxiliary
// parameters at their coordinates u to `out`.
void constrain_regression(const Coefficients *coefficients, const double *x, double *variables,
                          const AuxiliaryBlock *auxiliary, const double *u, double *out);

// Adds a positive stand-in for the second derivative of the whole potential in each parameter to
// the diagonal. `work` has room for two padded vectors.
void add_auxiliary_curvature(const Target *target, const AuxiliaryBlock *auxiliary, const double *x,
                             void *scratch, double *work, double *matrix);

#endif
