// Gaussian regression from sufficient statistics. R reduces the rows once by a QR decomposition, so
// a step costs columns x min(rows, columns).
//
// The coefficients are origin + basis c, where the basis makes both the likelihood and a normal
// approximation to the prior independent in c. The sampler moves in z, which is c standardised by
// its mean and standard deviation given sigma, and last in log(sigma). That removes the funnel that
// few residual degrees of freedom make.
#ifndef PDMP_MODELS_REGRESSION_LINEAR_LINEAR_H
#define PDMP_MODELS_REGRESSION_LINEAR_LINEAR_H

#include "models/regression/kernels/kernels.h"

// The basis, in memory of the order of the design's.
//
// Up to twice as many columns as rows, it is the dense matrix `core`. Beyond that, the core acts on
// the first elements of c alone. The last elements of the result are then rotated by `reflectors`
// and multiplied by `scale`, and element k is coefficient order[k]. The reflectors
// span the directions that only the prior informs. With them, set-up costs rows^2 x columns.
typedef struct {
  size_t count;
  LinearMap core;
  Matrix reflectors;
  const double *scale;
  const size_t *order; // NULL if nothing follows the core
} Basis;

// Some `coefficients` with their priors, which are origin + basis c.
typedef struct {
  Coefficients coefficients;
  Basis basis;
  const double *origin;
} Frame;

// The weighted residual sum of squares is unit^2 (rest + |singular c - residual|^2). The
// approximation to the prior has precision `stiffness` in c. Under it, c = 0 is the mode when sigma
// is the unit.
typedef struct {
  // The prior is computed in the frame of the coefficients themselves, unless a cheaper one gives
  // the same.
  Frame own, prior;
  Spectrum spectrum;
  double unit, rest, total_weight;
  PositivePrior sigma_prior;
} LinearModel;

// The last two are the `work` of the products with the basis.
enum { LINEAR_SCRATCH_VECTORS = 7 };

extern const TargetTable linear_table;

#endif
