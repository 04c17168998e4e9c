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

// To the nearest whole number, for x of size below 2^51.
INLINE Lanes lanes_round(Lanes x) {
  return (x + 0x1.8p52) - 0x1.8p52;
}

// A bit for each lane of a mask, from the lowest up.
INLINE uint64_t lane_flags(Bits mask) {
#ifdef TOP_BITS
  return (uint64_t)TOP_BITS(mask);
#else
  uint64_t flags = 0;
  UNROLLED
  for (size_t lane = 0; lane < LANES; lane++) {
    flags |= mask[lane] & (uint64_t)1 << lane;
  }
  return flags;
#endif
}

// Writes in order the places of the values below the bound, and returns their number. The loop
// over them ends at no foreseeable time, so it runs once for 64 values and not for each vector.
INLINE size_t list_below(size_t n, const double *x, double bound, uint32_t *places) {
  size_t found = 0;
  for (size_t first = 0; first < n; first += 64) {
    const size_t width = smaller(n - first, 64);
    uint64_t flags = 0;
    for (size_t i = 0; i < width; i += LANES) {
      flags |= lane_flags((Bits)(*(const Lanes *)(x + first + i) < bound)) << i;
    }
    for (flags &= ~(uint64_t)0 >> (64 - width); flags != 0; flags &= flags - 1) {
      places[found++] = (uint32_t)first + (uint32_t)__builtin_ctzll(flags);
    }
  }
  return found;
}

#endif
