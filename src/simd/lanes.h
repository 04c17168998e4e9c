// Vector types and lane-wise primitives, in the precision that REAL_BITS names.
#ifndef Real
#define Real TYPED(Real)
#define Word TYPED(Word)
#define Lanes TYPED(Lanes)
#define Bits TYPED(Bits)
#define LANES TYPED(LANES)
#define PANEL_VECTORS TYPED(PANEL_VECTORS)
#define lanes_of TYPED(lanes_of)
#define lanes_fma TYPED(lanes_fma)
#define lanes_select TYPED(lanes_select)
#define lanes_max TYPED(lanes_max)
#define lanes_min TYPED(lanes_min)
#define lanes_abs TYPED(lanes_abs)
#define lanes_sum TYPED(lanes_sum)
#endif

#undef NATIVE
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

enum { LANES = VECTOR_BYTES / sizeof(Real), PANEL_VECTORS = PANEL_ROWS / LANES };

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
