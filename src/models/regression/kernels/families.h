// The kernels of every family, for the loops over rows to call.
#ifndef PDMP_MODELS_REGRESSION_KERNELS_FAMILIES_H
#define PDMP_MODELS_REGRESSION_KERNELS_FAMILIES_H

#include "models/regression/families/list.h"

static const FamilyKernels *const families[] = {
#define LISTING_FAMILIES
#include "models/regression/families/list.h"
};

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
  out->count = family->vector.coefficients.count;
  if (out->count > 0) {
    double values[MOST_VECTOR];
    vector_values(&family->vector, u + positive, values);
    for (size_t k = 0; k < out->count; k++) {
      out->vector[k] = lanes_of(values[k]);
    }
  }
}

INLINE void clear_auxiliary_slopes(const Family *family, Lanes *slopes) {
  for (size_t k = 0; k < auxiliary_count(family); k++) {
    slopes[k] = lanes_of(0);
  }
}

// Writes the gradient in u.
INLINE void sum_auxiliary_slopes(const Family *family, const double *u, const Lanes *slopes,
                                 double *out) {
  for (size_t k = 0; k < auxiliary_count(family); k++) {
    out[k] = lanes_sum(slopes[k]);
  }
  if (family->vector.kind != NO_VECTOR) {
    pull_back_vector(&family->vector, u + family->positive_count, out + family->positive_count);
  }
}

#endif
