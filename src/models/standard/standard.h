// The targets of the paper's examples.
#ifndef PDMP_MODELS_STANDARD_STANDARD_H
#define PDMP_MODELS_STANDARD_STANDARD_H

#include "core/target/target.h"

// Scratch: two vectors.
typedef struct {
  const double *mean;
  LinearMap precision;
} GaussianModel;

extern const TargetTable gaussian_table;

// One-dimensional. The quartic has no model; the Cauchy's is its scale, a double.
extern const TargetTable quartic_table;
extern const TargetTable cauchy_table;

#endif
