// A proportion of successes, each with the probability 1 - exp(-m), where m = exp(eta).
#ifndef PDMP_MODELS_GLM_FAMILIES_CLOGLOG_H
#define PDMP_MODELS_GLM_FAMILIES_CLOGLOG_H

#include "models/glm/families/row.h"

// (1 - exp(-m)) / m for m > 0, by its series where the difference would cancel.
INLINE Lanes survival_ratio(Lanes m, Lanes exp_minus_m) {
#if REAL_BITS == 64
  static const Real series[] = {1.0 / 362880, 1.0 / 40320, 1.0 / 5040, 1.0 / 720, 1.0 / 120,
                                1.0 / 24,     1.0 / 6,     1.0 / 2,    1};
#else
  static const Real series[] = {1.0F / 120, 1.0F / 24, 1.0F / 6, 1.0F / 2, 1};
#endif
  const Lanes near_zero = lanes_polynomial(-lanes_min(1, m), series, COUNT(series));
  return lanes_select((Bits)(m < (Real)0.125), near_zero, (1 - exp_minus_m) / m);
}

// Minus the slope of a success's loss: m / (exp(m) - 1).
INLINE Lanes success_force(Lanes m) {
  const Lanes bounded = lanes_min(60, m);
  const Lanes failure = lanes_exp(-bounded);
  return failure / survival_ratio(bounded, failure);
}

INLINE Lanes cloglog_mean(Row row) {
  const Lanes m = lanes_unclamped_exp(row.eta);
  const Lanes failure = lanes_exp(-m);
  return lanes_select((Bits)(m < 1), m * survival_ratio(m, failure), 1 - failure);
}

INLINE Lanes cloglog_loss(Row row) {
  const Lanes m = lanes_exp(row.eta);
  const Lanes failure = lanes_exp(-m);
  const Bits rare = (Bits)(m < 1);
  const Lanes chance = lanes_select(rare, survival_ratio(m, failure), 1 - failure);
  return (1 - row.y) * m - row.y * (lanes_log(chance) + lanes_select(rare, row.eta, lanes_of(0)));
}

INLINE Lanes cloglog_slope(Row row) {
  const Lanes m = lanes_exp(row.eta);
  return (1 - row.y) * m - row.y * success_force(m);
}

INLINE Lanes cloglog_curvature(Row row) {
  const Lanes m = lanes_exp(row.eta);
  const Lanes force = success_force(m);
  return (1 - row.y) * m + row.y * force * lanes_max(0, force + lanes_min(60, m) - 1);
}

// The third derivative is at most m, or half that for a success.
INLINE Lanes cloglog_envelope(Row row) {
  return (1 - (Real)0.5 * row.y) * lanes_exp(row.eta);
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
#define FAMILY_BINOMIAL
#define FAMILY_SUBSAMPLES
#include "models/glm/families/register.h"
