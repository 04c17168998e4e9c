// The basis of a Gaussian regression (see models/regression/linear/linear.h), in memory of the
// order of the design's.
//
// Up to twice as many columns as rows, it is the dense matrix `core`. Beyond that, the core acts on
// the first elements of c alone. The last elements of the result are then rotated by `reflectors`
// and multiplied by `scale`, and element k is coefficient order[k]. R/model-glm-linear-basis.R
// makes the parts.
#ifndef PDMP_MODELS_REGRESSION_LINEAR_BASIS_H
#define PDMP_MODELS_REGRESSION_LINEAR_BASIS_H

#include "simd/algebra.h"

typedef struct {
  size_t count;
  LinearMap core;
  Matrix reflectors;
  const double *scale;
  const size_t *order; // NULL if nothing follows the core
} Basis;

// `work` holds this many padded vectors of length `count`.
enum { BASIS_WORK_VECTORS = 2 };

void basis_times(const Kernels *kernels, const Basis *basis, const double *c, double *work,
                 double *out);
void basis_transposed_times(const Kernels *kernels, const Basis *basis, const double *x,
                            double *work, double *out);

#endif
