// The regularised horseshoe prior (Piironen and Vehtari, Electron. J. Stat. 11, 2017), around a
// regression whose slopes are its own coordinates and have flat priors.
//
// Slope j is normal around 0, with the precision
//   q = precision[j] (1 / c^2 + 1 / (global local[j])^2).
// The local scales are half t, and so is global / (global_scale sigma). c^2 is inverse Gamma.
//
// Samplers move in z = slope sqrt(q + information[j]), where the last is about the likelihood's
// curvature. R takes it from a reference fit. So z is the slope divided by its posterior standard
// deviation given the scales: non-centred where the prior rules, and centred where the data do.
// Neither case is a funnel. After the regression's coordinates come the logarithms of the global
// scale, of c and of the local scales.
#ifndef PDMP_MODELS_REGRESSION_HORSESHOE_HORSESHOE_H
#define PDMP_MODELS_REGRESSION_HORSESHOE_HORSESHOE_H

#include "models/regression/kernels/kernels.h"

// The positions among the horseshoe's own coordinates, which are logarithms.
enum { GLOBAL, SLAB, LOCAL };

typedef struct {
  double global_df, global_scale, slab_df;
  double slab_scale; // users see the global scale and c times this
} ScalePriors;

// The logarithm of the half t variable of the global scale.
static inline double standard_global(const ScalePriors *priors, const double *own,
                                     double log_sigma) {
  return own[GLOBAL] - log_sigma - log(priors->global_scale);
}

static inline double scales_potential(const ScalePriors *priors, const double *own,
                                      double log_sigma) {
  return half_t_potential(priors->global_df, standard_global(priors, own, log_sigma)) +
         inverse_gamma_potential(priors->slab_df, own[SLAB]);
}

// Returns the slope in log(sigma).
static inline double add_scales_gradient(const ScalePriors *priors, const double *own,
                                         double log_sigma, double *gradient) {
  const double along = half_t_slope(priors->global_df, standard_global(priors, own, log_sigma));
  gradient[GLOBAL] += along;
  gradient[SLAB] += inverse_gamma_slope(priors->slab_df, own[SLAB]);
  return -along;
}

// `count` is that of the local scales.
static inline void constrain_own_scales(const ScalePriors *priors, size_t count, const double *own,
                                        double *out) {
  for (size_t k = 0; k < LOCAL + count; k++) {
    out[k] = exp(own[k]) * (k < LOCAL ? priors->slab_scale : 1);
  }
}

// Returns log(sigma) at a position of the regression. Unless `gradient` is NULL, it adds to that
// `along` times the gradient of log(sigma).
typedef double (*LogSigma)(const Target *regression, const double *x, double along,
                           double *gradient);

typedef struct {
  Target regression;
  LogSigma log_sigma; // NULL where sigma is 1
  size_t first;       // the coordinate of the first slope
  Shrinkage slopes;
  ScalePriors priors;
} Horseshoe;

// Gives a target its table, model and scratch size.
void use_horseshoe(const Horseshoe *model, Target *target);

#endif
