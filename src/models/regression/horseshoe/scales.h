// The priors of a horseshoe's global scale and of its slab: see horseshoe.h.
#ifndef PDMP_MODELS_REGRESSION_HORSESHOE_SCALES_H
#define PDMP_MODELS_REGRESSION_HORSESHOE_SCALES_H

#include <math.h>
#include <stddef.h>

// The places among the horseshoe's own coordinates, which are logarithms.
enum { GLOBAL, SLAB, LOCAL };

typedef struct {
  double global_df, global_scale, slab_df;
  double slab_scale; // users see the global scale and c times this
} ScalePriors;

// The logarithm of the half t variable of the global scale.
static inline double global_score(const ScalePriors *priors, const double *own, double log_sigma) {
  return own[GLOBAL] - log_sigma - log(priors->global_scale);
}

// The potential of the logarithm of a half t variable, and its slope.
static inline double half_t_potential(double df, double log_value) {
  return (df + 1) / 2 * log1p(exp(2 * log_value) / df) - log_value;
}

static inline double half_t_slope(double df, double log_value) {
  return (df + 1) / (1 + df * exp(-2 * log_value)) - 1;
}

static inline double scales_potential(const ScalePriors *priors, const double *own,
                                      double log_sigma) {
  return half_t_potential(priors->global_df, global_score(priors, own, log_sigma)) +
         priors->slab_df * (own[SLAB] + exp(-2 * own[SLAB]) / 2);
}

// Returns the slope in log(sigma).
static inline double add_scales_gradient(const ScalePriors *priors, const double *own,
                                         double log_sigma, double *gradient) {
  const double along = half_t_slope(priors->global_df, global_score(priors, own, log_sigma));
  gradient[GLOBAL] += along;
  gradient[SLAB] += priors->slab_df * (1 - exp(-2 * own[SLAB]));
  return -along;
}

// `count` is that of the local scales.
static inline void constrain_own_scales(const ScalePriors *priors, size_t count, const double *own,
                                        double *out) {
  for (size_t k = 0; k < LOCAL + count; k++) {
    out[k] = exp(own[k]) * (k < LOCAL ? priors->slab_scale : 1);
  }
}

#endif
