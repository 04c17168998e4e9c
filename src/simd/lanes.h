// Vector types and lane-wise primitives, in which all kernels are written. A kernel's one source is
// compiled once for each back end, by a file that first includes portable.h, avx2.h or avx512.h.
// It is in double precision, unless that file defines REAL_BITS as 32.
#ifndef PDMP_SIMD_LANES_H
#define PDMP_SIMD_LANES_H

#include <math.h>
#include <string.h>

#include "simd/kernels.h"

#define KERNEL static INSTRUCTIONS
#define INLINE static inline __attribute__((always_inline)) INSTRUCTIONS
#define UNROLLED _Pragma("GCC unroll 24")

#ifndef REAL_BITS
#define REAL_BITS 64
#endif

#if REAL_BITS == 64
typedef double Real;
typedef uint64_t Word;
#define NATIVE(operation) INTRINSIC(operation, pd)
#else
typedef float Real;
typedef uint32_t Word;
#define NATIVE(operation) INTRINSIC(operation, ps)
#endif

typedef Real Lanes __attribute__((vector_size(VECTOR_BYTES), may_alias));
typedef Word Bits __attribute__((vector_size(VECTOR_BYTES)));

enum { LANES = VECTOR_BYTES / sizeof(Real) };

// Half of the vector registers.
enum { SPARE_REGISTERS = VECTOR_BYTES == 64 ? 16 : 8 };

INLINE Lanes lanes_of(double value) {
  return (Real)value - (Lanes){0};
}

// a b + c. Left to itself, a compiler may fuse these in one loop and not in another.
INLINE Lanes lanes_fma(Lanes a, Lanes b, Lanes c) {
#ifdef INTRINSIC
  return NATIVE(fmadd)(a, b, c);
#else
  return a * b + c;
#endif
}

INLINE Lanes lanes_select(Bits mask, Lanes yes, Lanes no) {
  return (Lanes)((mask & (Bits)yes) | (~mask & (Bits)no));
}

// Both return x where it is NaN.
INLINE Lanes lanes_max(double bound, Lanes x) {
#ifdef INTRINSIC
  return NATIVE(max)(lanes_of(bound), x);
#else
  return lanes_select((Bits)(lanes_of(bound) > x), lanes_of(bound), x);
#endif
}

INLINE Lanes lanes_min(double bound, Lanes x) {
#ifdef INTRINSIC
  return NATIVE(min)(lanes_of(bound), x);
#else
  return lanes_select((Bits)(lanes_of(bound) < x), lanes_of(bound), x);
#endif
}

INLINE Lanes lanes_abs(Lanes x) {
  return (Lanes)((Bits)x & (~(Word)0 >> 1));
}

INLINE bool lanes_any(Bits mask) {
#ifdef ANY_BIT
  return ANY_BIT(mask);
#else
  Word any = 0;
  UNROLLED
  for (size_t i = 0; i < LANES; i++) {
    any |= mask[i];
  }
  return any != 0;
#endif
}

// Pairwise, for a short chain of dependent additions.
INLINE Real lanes_sum(Lanes x) {
  Real part[LANES];
  UNROLLED
  for (size_t i = 0; i < LANES; i++) {
    part[i] = x[i];
  }
  UNROLLED
  for (size_t i = LANES - 1; i > 0; i--) {
    part[i & (i - 1)] += part[i];
  }
  return part[0];
}

#endif
