// Probabilities that keep their precision far in the tails.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_TAILS_H
#define PDMP_MODELS_REGRESSION_FAMILIES_TAILS_H

#include "models/regression/families/row.h"

#define NORMAL_PEAK ((Real)0.3989422804014327)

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

// m / (exp(m) - 1), which is the slope of log(1 - exp(-m)) in log(m).
INLINE Lanes success_force(Lanes m) {
  const Lanes bounded = lanes_min(60, m);
  const Lanes failure = lanes_exp(-bounded);
  return failure / survival_ratio(bounded, failure);
}

// The distribution functions of the standard logistic, normal and smallest extreme value laws.
INLINE Lanes logistic_below(Lanes x) {
  return 1 / (1 + lanes_unclamped_exp(-x));
}

INLINE Lanes normal_below(Lanes x) {
  const Lanes t = lanes_min(100, lanes_abs(x));
  const Lanes tail = lanes_scaled_tail(t) * lanes_unclamped_exp((Real)-0.5 * t * t);
  return lanes_select((Bits)(x > 0), 1 - tail, tail);
}

INLINE Lanes extreme_below(Lanes x) {
  const Lanes m = lanes_unclamped_exp(x);
  const Lanes failure = lanes_exp(-m);
  return lanes_select((Bits)(m < 1), m * survival_ratio(m, failure), 1 - failure);
}

// -log(1 - exp(-m)), from m and its logarithm.
INLINE Lanes success_loss(Lanes m, Lanes log_m) {
  const Lanes failure = lanes_exp(-m);
  const Bits rare = (Bits)(m < 1);
  const Lanes chance = lanes_select(rare, survival_ratio(m, failure), 1 - failure);
  return -lanes_log(chance) - lanes_select(rare, log_m, lanes_of(0));
}

// Its second derivative in log(m).
INLINE Lanes success_curvature(Lanes m) {
  const Lanes force = success_force(m);
  return force * lanes_max(0, force + lanes_min(60, m) - 1);
}

#endif
