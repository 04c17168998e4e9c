// A proportion of successes, each with the probability 1/2 + atan(eta) / pi.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_CAUCHIT_H
#define PDMP_MODELS_REGRESSION_FAMILIES_CAUCHIT_H

#include "models/regression/families/row.h"

#define INVERSE_PI ((Real)0.3183098861837907)

// By its series, for |z| up to tan(pi / 8).
INLINE Lanes small_arctangent(Lanes z) {
#if REAL_BITS == 64
  static const Real series[] = {1.0 / 37, 1.0 / 35, 1.0 / 33, 1.0 / 31, 1.0 / 29,
                                1.0 / 27, 1.0 / 25, 1.0 / 23, 1.0 / 21, 1.0 / 19,
                                1.0 / 17, 1.0 / 15, 1.0 / 13, 1.0 / 11, 1.0 / 9,
                                1.0 / 7,  1.0 / 5,  1.0 / 3,  1};
#else
  static const Real series[] = {1.0F / 15, 1.0F / 13, 1.0F / 11, 1.0F / 9,
                                1.0F / 7,  1.0F / 5,  1.0F / 3,  1};
#endif
  return z * lanes_polynomial(-z * z, series, COUNT(series));
}

// The probability of the less likely outcome, atan(1 / |eta|) / pi. The angle is measured from the
// nearest of 0, pi / 4 and pi / 2, so the far tail keeps its precision.
INLINE Lanes cauchit_tail(Row row) {
  const Lanes t = lanes_abs(row.eta[0]);
  const Bits distant = (Bits)(t > (Real)2.414213562373095);
  const Bits central = (Bits)(t < (Real)0.414213562373095);
  const Lanes above = lanes_select(distant, lanes_of(1), lanes_select(central, -t, 1 - t));
  const Lanes below = lanes_select(distant, t, lanes_select(central, lanes_of(1), 1 + t));
  const Lanes base = lanes_select(central, lanes_of(0.5), lanes_of(0.25));
  return lanes_select(distant, lanes_of(0), base) + INVERSE_PI * small_arctangent(above / below);
}

INLINE Lanes cauchit_density(Row row) {
  return INVERSE_PI / (1 + row.eta[0] * row.eta[0]);
}

INLINE Lanes cauchit_mean(Row row) {
  const Lanes tail = cauchit_tail(row);
  return lanes_select((Bits)(row.eta[0] > 0), 1 - tail, tail);
}

INLINE Lanes cauchit_loss(Row row) {
  const Lanes tail = cauchit_tail(row);
  const Lanes surprise = binomial_surprise(row);
  return -surprise * lanes_log(tail) - (1 - surprise) * lanes_log(1 - tail);
}

INLINE Lanes cauchit_slope(Row row) {
  const Lanes tail = cauchit_tail(row);
  const Lanes outward =
      cauchit_density(row) * (binomial_surprise(row) - tail) / (tail * (1 - tail));
  return lanes_select((Bits)(row.eta[0] > 0), outward, -outward);
}

// The Fisher information, since the second derivative is negative at an outlier.
INLINE Lanes cauchit_curvature(Row row) {
  const Lanes tail = cauchit_tail(row);
  const Lanes density = cauchit_density(row);
  return density * density / (tail * (1 - tail));
}

#endif

#define FAMILY cauchit
#define FAMILY_BINOMIAL
#include "models/regression/families/register.h"
