// The probability that a standard variable lies between a and b, on which ordered categories and
// censored times both rest. logistic.h, normal.h and extreme.h each have a function for it, which
// keeps its precision far in the tails.
#ifndef PDMP_DISTRIBUTIONS_INTERVAL_H
#define PDMP_DISTRIBUTIONS_INTERVAL_H

#include "distributions/distribution.h"

// Stands for an infinite bound. Its products with the clamped exponentials are still 0, and normal
// numbers, in single precision.
#define UNBOUNDED ((Real)1e6)

// Minus its logarithm, with the slopes in a and in b, and the curvature in a shift of both.
typedef struct {
  Lanes loss, lower, upper, curvature;
} Interval;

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

// Rounding may close a gap.
INLINE Lanes interval_width(Lanes a, Lanes b) {
  return lanes_max(REAL_BITS == 64 ? 1e-150 : 1e-15, b - a);
}

// 1 - exp(-width).
INLINE Lanes interval_share(Lanes width) {
  return width * survival_ratio(width, lanes_exp(-width));
}

#endif
