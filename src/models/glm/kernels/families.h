// The kernels of every family, for the loops over rows to call.
#ifndef PDMP_MODELS_GLM_KERNELS_FAMILIES_H
#define PDMP_MODELS_GLM_KERNELS_FAMILIES_H

#include "models/glm/families/list.h"

static const FamilyKernels *const families[] = {
#define LISTING_FAMILIES
#include "models/glm/families/list.h"
};

INLINE const FamilyKernels *kernels_for(const Family *family) {
  return families[family->index];
}

INLINE void find_auxiliary(const Family *family, const double *logarithms, Auxiliary *out) {
  for (size_t k = 0; k < family->auxiliary_count; k++) {
    out->value[k] = lanes_of(exp(logarithms[k]));
    out->log[k] = lanes_of(logarithms[k]);
  }
}

#endif
