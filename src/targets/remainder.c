#include "targets/remainder.h"

#include <math.h>

// The logit's steepest is 1 / (6 sqrt(3)), and the probit's 0.29572; both are rounded up.
RemainderBounds remainder_bounds(Family family) {
  static const RemainderBounds bounds[FAMILY_COUNT] = {[FAMILY_LOGIT] = {0.09623, 1},
                                                       [FAMILY_PROBIT] = {0.2958, 3},
                                                       [FAMILY_CLOGLOG] = {INFINITY, 1},
                                                       [FAMILY_POISSON] = {INFINITY, 1}};
  return bounds[family];
}

static double poisson_remainder(double eta, double t) {
  return exp(eta) * (expm1(t) - t);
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

// m / (exp(m) - 1) with m = exp(eta), which is minus the slope of a success's loss.
static double cloglog_force(double eta) {
  const double m = exp(fmax(fmin(eta, 6), -700));
  return m / expm1(m);
}

static double cloglog_remainder(double eta, double t) {
  // Here the force is 1 - m / 2 to double precision, and differences of it would be lost.
  if (fmax(eta, eta + t) < -18) {
    return 0.5 * poisson_remainder(eta, t);
  }
  const double force = cloglog_force(eta);
  return force - cloglog_force(eta + t) - force * (force + exp(fmin(eta, 6)) - 1) * t;
}

double row_remainder(Family family, double eta, double y, double t) {
  if (family == FAMILY_POISSON) {
    return poisson_remainder(eta, t);
  }
  if (family == FAMILY_CLOGLOG) {
    return (y > 0 ? y * cloglog_remainder(eta, t) : 0) +
           (y < 1 ? (1 - y) * poisson_remainder(eta, t) : 0);
  }
  if (family == FAMILY_LOGIT) {
    return eta <= 0 ? logit_remainder(eta, t) : -logit_remainder(-eta, -t);
  }
  return (y > 0 ? y * probit_remainder(eta, t) : 0) -
         (y < 1 ? (1 - y) * probit_remainder(-eta, -t) : 0);
}
