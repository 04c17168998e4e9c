#include "targets/remainder.h"

#include <math.h>

// The logit's steepest is 1 / (6 sqrt(3)), and the probit's 0.29572; both are rounded up.
RemainderBounds remainder_bounds(Family family) {
  static const RemainderBounds bounds[FAMILY_COUNT] = {[FAMILY_LOGIT] = {0.09623, 1},
                                                       [FAMILY_PROBIT] = {0.2958, 3},
                                                       [FAMILY_POISSON] = {INFINITY, 1}};
  return bounds[family];
}

// For eta <= 0, where this form keeps its precision however rare the outcome is.
static double logit_remainder(double eta, double t) {
  const double odds = exp(eta);
  const double p = odds / (1 + odds);
  const double change = expm1(fmin(t, 700));
  return p * (1 - p) * (change / (1 + p * change) - t);
}

// dnorm(s) / pnorm(s), by Laplace's continued fraction where both would underflow.
static double inverse_mills(double s) {
  if (s > -20) {
    return 0.7978845608028654 * exp(-0.5 * s * s) / erfc(-0.7071067811865476 * s);
  }
  double value = -s;
  for (int k = 12; k > 0; k--) {
    value = k / value - s;
  }
  return value;
}

// Of a success, whose loss is -log(pnorm(eta)).
static double probit_remainder(double eta, double t) {
  const double ratio = inverse_mills(eta);
  return ratio - inverse_mills(eta + t) - ratio * (eta + ratio) * t;
}

double row_remainder(Family family, double eta, double y, double t) {
  if (family == FAMILY_POISSON) {
    return exp(eta) * (expm1(t) - t);
  }
  if (family == FAMILY_LOGIT) {
    return eta <= 0 ? logit_remainder(eta, t) : -logit_remainder(-eta, -t);
  }
  return (y > 0 ? y * probit_remainder(eta, t) : 0) -
         (y < 1 ? (1 - y) * probit_remainder(-eta, -t) : 0);
}
