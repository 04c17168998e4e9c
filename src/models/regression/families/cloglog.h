// A proportion of successes, each with the probability 1 - exp(-m), where m = exp(eta).
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_CLOGLOG_H
#define PDMP_MODELS_REGRESSION_FAMILIES_CLOGLOG_H

#include "distributions/extreme.h"
#include "models/regression/families/row.h"

INLINE Lanes cloglog_mean(Arguments at) {
  return extreme_below(at.location);
}

INLINE Density cloglog_density(Arguments at) {
  const Lanes m = lanes_exp(at.location);
  return (Density){.loss = (1 - at.y) * m + at.y * success_loss(m, at.location),
                   .slope = (1 - at.y) * m - at.y * success_force(m),
                   .curvature = (1 - at.y) * m + at.y * success_curvature(m)};
}

// The third derivative is at most m, or half that for a success.
INLINE Lanes cloglog_envelope(Arguments at) {
  return (1 - (Real)0.5 * at.y) * lanes_exp(at.location);
}

// success_force() for one row, at eta.
static double cloglog_force(double eta) {
  const double m = exp(fmax(fmin(eta, 6), -700));
  return m / expm1(m);
}

static double cloglog_success_remainder(double eta, double t) {
  // Here the force is 1 - m / 2 to double precision, and differences of it would be lost.
  if (fmax(eta, eta + t) < -18) {
    return 0.5 * exponential_remainder(eta, t);
  }
  const double force = cloglog_force(eta);
  return force - cloglog_force(eta + t) - force * (force + exp(fmin(eta, 6)) - 1) * t;
}

static double cloglog_remainder_at(double eta, double y, double t) {
  return (y > 0 ? y * cloglog_success_remainder(eta, t) : 0) +
         (y < 1 ? (1 - y) * exponential_remainder(eta, t) : 0);
}

static const Remainder cloglog_remainder = {INFINITY, 1, cloglog_remainder_at};

#endif

#define FAMILY cloglog
#define FAMILY_FORM link
#define FAMILY_SUBSAMPLES
#include "distributions/binomial.h"
