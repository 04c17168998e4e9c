// Arrays of doubles as vectors, and the primitives that only double precision needs.
#ifndef PDMP_SIMD_LANE_ARRAYS_H
#define PDMP_SIMD_LANE_ARRAYS_H

#include "simd/lanes.h"

INLINE size_t vector_count(size_t n) {
  return (n + LANES - 1) / LANES;
}

// Of an aligned array.
INLINE Lanes *lanes_at(double *array) {
  return (Lanes *)array;
}

// From any address.
INLINE Lanes lanes_load(const double *x) {
  Lanes lanes;
  memcpy(&lanes, x, sizeof(lanes));
  return lanes;
}

INLINE void lanes_store(double *out, Lanes x) {
  memcpy(out, &x, sizeof(x));
}

// The positions in an array of the lanes of its vector `index`.
INLINE Lanes lane_places(size_t index) {
  static const double places[] = {0, 1, 2, 3, 4, 5, 6, 7};
  return lanes_load(places) + (double)(int64_t)(index * LANES);
}

// Vector `index` of an array, with zeros from position `end` on.
INLINE Lanes lanes_before(size_t index, size_t end, Lanes x) {
  if ((index + 1) * LANES <= end) {
    return x;
  }
  return (Lanes)((Bits)(lane_places(index) < (double)end) & (Bits)x);
}

INLINE Lanes lanes_sign(Lanes x) {
  const Bits sign = (Bits)x ^ (Bits)lanes_abs(x);
  return (Lanes)((Bits)(x != 0) & (sign | (Bits)lanes_of(1)));
}

INLINE Lanes lanes_sqrt(Lanes x) {
#ifdef INTRINSIC
  return NATIVE(sqrt)(x);
#else
  UNROLLED
  for (size_t lane = 0; lane < LANES; lane++) {
    x[lane] = sqrt(x[lane]);
  }
  return x;
#endif
}

#endif
