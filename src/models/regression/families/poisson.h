// Counts with the mean exp(eta).
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_POISSON_H
#define PDMP_MODELS_REGRESSION_FAMILIES_POISSON_H

#include "models/regression/families/counts.h"

INLINE Terms poisson_terms(Row row) {
  return poisson_count(row.eta[0], row.y);
}

INLINE Lanes poisson_mean(Row row) {
  return lanes_unclamped_exp(row.eta[0]);
}

static inline double poisson_random(Generator *generator, Outcome outcome) {
  return random_poisson(generator, outcome.mean);
}

INLINE Lanes poisson_envelope(Row row) {
  return lanes_exp(row.eta[0]);
}

static double poisson_remainder_at(double eta, double y, double t) {
  (void)y;
  return exponential_remainder(eta, t);
}

static const Remainder poisson_remainder = {INFINITY, 1, poisson_remainder_at};

#endif

#define FAMILY poisson
#define FAMILY_AUXILIARY 0
#define FAMILY_COUNTS
#define FAMILY_SUBSAMPLES
#include "models/regression/families/register.h"
