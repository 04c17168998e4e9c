// The priors of a horseshoe's global scale and of its slab: see horseshoe.h.
#ifndef PDMP_MODELS_REGRESSION_HORSESHOE_SCALES_H
#define PDMP_MODELS_REGRESSION_HORSESHOE_SCALES_H

#include "distributions/student_t.h"

// The places among the horseshoe's own coordinates, which are logarithms.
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

#endif
