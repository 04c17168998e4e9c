// A proportion of successes, each with the probability 1 / (1 + exp(-eta)).
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_LOGIT_H
#define PDMP_MODELS_REGRESSION_FAMILIES_LOGIT_H

#include "models/regression/families/tails.h"

INLINE Lanes logit_mean(Row row) {
  return logistic_below(row.eta[0]);
}

INLINE Lanes logit_loss(Row row) {
  return lanes_max(0, row.eta[0]) - row.y * row.eta[0] +
         lanes_log(1 + lanes_exp(-lanes_abs(row.eta[0])));
}

INLINE Loss logit_add_binary_loss(Row row, Loss loss) {
  loss.sum += lanes_max(0, row.eta[0]) - row.y * row.eta[0];
  loss.product += loss.product * lanes_exp(-lanes_abs(row.eta[0]));
  return loss;
}

INLINE Lanes logit_slope(Row row) {
  return 1 / (1 + lanes_exp(-row.eta[0])) - row.y;
}

INLINE Lanes logit_curvature(Row row) {
  const Lanes odds = lanes_exp(-lanes_abs(row.eta[0]));
  return odds / ((1 + odds) * (1 + odds));
}

// The third derivative is at most the second, whose logarithm has a slope of at most 1.
INLINE Lanes logit_envelope(Row row) {
  return logit_curvature(row);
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
#define FAMILY_BINOMIAL
#define FAMILY_PRODUCT_SIGN 1
#define FAMILY_SUBSAMPLES
#include "models/regression/families/register.h"
