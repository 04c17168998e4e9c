// The binomial family with the link of distributions/binomial.h, and its shortcuts.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_LOGIT_H
#define PDMP_MODELS_REGRESSION_FAMILIES_LOGIT_H

#include "distributions/binomial.h"
#include "models/regression/families/row.h"

INLINE Loss logit_add_binary_loss(Arguments at, Loss loss) {
  loss.sum += lanes_max(0, at.location) - at.y * at.location;
  loss.product += loss.product * lanes_exp(-lanes_abs(at.location));
  return loss;
}

// The third derivative is at most the second, whose logarithm has a slope of at most 1.
INLINE Lanes logit_envelope(Arguments at) {
  return binomial_density(at).curvature;
}

// For eta <= 0, where this form keeps its precision however rare the outcome is.
static double logit_rare_remainder(double eta, double t) {
  const double odds = exp(eta);
  const double p = odds / (1 + odds);
  const double change = expm1(fmin(t, 700));
  return p * (1 - p) * (change / (1 + p * change) - t);
}

static double logit_remainder_at(double eta, double y, double t) {
  (void)y;
  return eta <= 0 ? logit_rare_remainder(eta, t) : -logit_rare_remainder(-eta, -t);
}

// The steepest is 1 / (6 sqrt(3)), rounded up.
static const Remainder logit_remainder = {0.09623, 1, logit_remainder_at};

#endif

#define FAMILY logit
#define FAMILY_PRODUCT_SIGN 1
#define FAMILY_SUBSAMPLES
#include "distributions/binomial.h"
