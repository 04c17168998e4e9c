// What subsampling needs of the Poisson family.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_POISSON_H
#define PDMP_MODELS_REGRESSION_FAMILIES_POISSON_H

#include "models/regression/families/row.h"

INLINE Lanes poisson_envelope(Arguments at) {
  return lanes_exp(at.location);
}

static const Remainder poisson_remainder = {INFINITY, 1, exponential_remainder};

#endif

#define FAMILY_SUBSAMPLES
#include "distributions/poisson.h"
