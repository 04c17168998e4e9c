// The kernels of every family, for the loops over rows to call.
#ifndef PDMP_MODELS_REGRESSION_KERNELS_FAMILIES_H
#define PDMP_MODELS_REGRESSION_KERNELS_FAMILIES_H

#include "models/regression/families/row.h"

// See families/register.h.
#define EACH_DISTRIBUTION "models/regression/families/register.h"
#include "models/regression/families/list.h"
#define MAKING_LOOPS
#include "models/regression/families/list.h"

static const FamilyKernels *const families[] = {
#define LISTING_FAMILIES
#include "models/regression/families/list.h"
};
#undef EACH_DISTRIBUTION

INLINE const FamilyKernels *kernels_for(const Family *family) {
  return families[family->index];
}

// From the sampler's coordinates u.
KERNEL void find_auxiliary(const Family *family, const double *u, Auxiliary *out) {
  const size_t positive = family->positive_count;
  for (size_t k = 0; k < positive; k++) {
    out->value[k] = lanes_of(exp(u[k]));
    out->log[k] = lanes_of(u[k]);
  }
  out->count = family->cutpoints.priors.count;
  if (out->count > 0) {
    double values[MOST_CUTPOINTS];
    cutpoint_values(&family->cutpoints, u + positive, values);
    for (size_t k = 0; k < out->count; k++) {
      out->cutpoints[k] = lanes_of(values[k]);
    }
  }
}

// Writes the gradient in u.
INLINE void sum_auxiliary_slopes(const Family *family, const double *u, const Lanes *slopes,
                                 double *out) {
  for (size_t k = 0; k < auxiliary_count(family); k++) {
    out[k] = lanes_sum(slopes[k]);
  }
  if (family->has_cutpoints) {
    pull_back_cutpoints(&family->cutpoints, u + family->positive_count,
                        out + family->positive_count);
  }
}

#endif
