// The standard Cauchy distribution.
#ifndef PDMP_DISTRIBUTIONS_CAUCHY_H
#define PDMP_DISTRIBUTIONS_CAUCHY_H

#include "distributions/distribution.h"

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

// The probability of exceeding |x|, which is atan(1 / |x|) / pi. The angle is measured from the
// nearest of 0, pi / 4 and pi / 2, so the far tail keeps its precision.
INLINE Lanes cauchy_tail(Lanes x) {
  const Lanes t = lanes_abs(x);
  const Bits distant = (Bits)(t > (Real)2.414213562373095);
  const Bits central = (Bits)(t < (Real)0.414213562373095);
  const Lanes above = lanes_select(distant, lanes_of(1), lanes_select(central, -t, 1 - t));
  const Lanes below = lanes_select(distant, t, lanes_select(central, lanes_of(1), 1 + t));
  const Lanes base = lanes_select(central, lanes_of(0.5), lanes_of(0.25));
  return lanes_select(distant, lanes_of(0), base) + INVERSE_PI * small_arctangent(above / below);
}

// The density.
INLINE Lanes cauchy_height(Lanes x) {
  return INVERSE_PI / (1 + x * x);
}

// The distribution function.
INLINE Lanes cauchy_below(Lanes x) {
  const Lanes tail = cauchy_tail(x);
  return lanes_select((Bits)(x > 0), 1 - tail, tail);
}

#endif
