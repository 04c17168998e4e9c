// Gaussian regression from sufficient statistics, so a step costs columns x min(rows, columns).
//
// The coefficients are origin + basis c, where the basis makes both the likelihood and a normal
// stand-in for the prior independent in c. The sampler moves in the standard scores z of c given
// sigma, and last in log(sigma). That removes the funnel that few residual degrees of freedom make.
#ifndef PDMP_MODELS_REGRESSION_LINEAR_LINEAR_H
#define PDMP_MODELS_REGRESSION_LINEAR_LINEAR_H

#include "models/regression/coefficients.h"
#include "models/regression/kernels/kernels.h"
#include "models/regression/linear/basis.h"

// Some `coefficients` with their priors, which are origin + basis c.
typedef struct {
  Coefficients coefficients;
  Basis basis;
  const double *origin;
} Frame;

// The weighted residual sum of squares is unit^2 (rest + |singular c - residual|^2). The stand-in
// has precision `stiffness` in c, and with it c = 0 is the mode at sigma = unit.
typedef struct {
  // The prior is computed in the frame of the coefficients themselves, unless a cheaper one gives
  // the same.
  Frame own, prior;
  Spectrum spectrum;
  double unit, rest, total_weight;
  PositivePrior sigma_prior;
} LinearModel;

enum { LINEAR_SCRATCH_VECTORS = 5 + BASIS_WORK_VECTORS };

extern const TargetTable linear_table;

#endif
