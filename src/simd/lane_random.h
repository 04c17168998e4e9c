// Random numbers on vectors, in double precision. Each is a function of a counter.
#ifndef PDMP_SIMD_LANE_RANDOM_H
#define PDMP_SIMD_LANE_RANDOM_H

#include "simd/lane_arrays.h"
#include "simd/lane_math.h"

// The output function of SplitMix64 (Steele, Lea and Flood), as a uniform on [0, 1).
INLINE Lanes uniform_from_counter(Bits counter) {
  counter = (counter ^ (counter >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
  counter = (counter ^ (counter >> 27)) * UINT64_C(0x94d049bb133111eb);
  counter ^= counter >> 31;
  return (Lanes)((counter >> 12) | (Bits)lanes_of(1)) - 1;
}

INLINE Bits first_counter(uint64_t key) {
  Bits counter = {0};
  UNROLLED
  for (size_t lane = 0; lane < LANES; lane++) {
    counter[lane] = lane * COUNTER_INCREMENT;
  }
  return counter + key;
}

// Never 0 or 1. It moves the counter on by one vector.
INLINE Lanes next_uniform(Bits *counter) {
  const Lanes u = uniform_from_counter(*counter) + 0x1p-53;
  *counter += LANES * COUNTER_INCREMENT;
  return u;
}

// Box and Muller's pair. The Taylor series are taken at half the angle, where they are short.
INLINE void normal_pair(Bits radius_counter, Bits angle_counter, Lanes pair[2]) {
  static const Real sine_series[] = {1.0 / 355687428096000,
                                     -1.0 / 1307674368000,
                                     1.0 / 6227020800,
                                     -1.0 / 39916800,
                                     1.0 / 362880,
                                     -1.0 / 5040,
                                     1.0 / 120,
                                     -1.0 / 6,
                                     1};
  static const Real cosine_series[] = {-1.0 / 6402373705728000,
                                       1.0 / 20922789888000,
                                       -1.0 / 87178291200,
                                       1.0 / 479001600,
                                       -1.0 / 3628800,
                                       1.0 / 40320,
                                       -1.0 / 720,
                                       1.0 / 24,
                                       -1.0 / 2,
                                       1};
  const Lanes u = uniform_from_counter(radius_counter) + 0x1p-53;
  const Lanes radius = lanes_sqrt(-2 * lanes_log(u));
  const Lanes half = (uniform_from_counter(angle_counter) - 0.5) * 3.141592653589793;
  const Lanes sine = half * lanes_polynomial(half * half, sine_series, COUNT(sine_series));
  const Lanes cosine = lanes_polynomial(half * half, cosine_series, COUNT(cosine_series));
  pair[0] = radius * (cosine * cosine - sine * sine);
  pair[1] = radius * (2 * sine * cosine);
}

#endif
