// What subsampling needs of the Poisson family.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_POISSON_H
#define PDMP_MODELS_REGRESSION_FAMILIES_POISSON_H

#include "models/regression/families/row.h"

INLINE Lanes poisson_envelope(Arguments at) {
  return lanes_exp(at.location);
}

static double poisson_remainder_at(double eta, double y, double t) {
  (void)y;
  return exponential_remainder(eta, t);
}

static const Remainder poisson_remainder = {INFINITY, 1, poisson_remainder_at};

#endif

#define FAMILY_SUBSAMPLES
#include "distributions/poisson.h"
