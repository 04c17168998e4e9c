// exp, log, log gamma and the normal tail on vectors, to about 1e-14 in double precision and 1e-7
// in single.
#ifndef PDMP_SIMD_LANE_MATH_H
#define PDMP_SIMD_LANE_MATH_H

#include "simd/lanes.h"

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

enum { MOST_TERMS = 24 };

// Adds to every other term the one `gap` after it, times `power`.
INLINE void join_terms(Lanes *terms, size_t count, size_t gap, Lanes power) {
  UNROLLED
  for (size_t i = 0; i + gap < count; i += 2 * gap) {
    terms[i] += terms[i + gap] * power;
  }
}

// The leading coefficient comes first. Estrin's scheme joins terms in pairs, then pairs of those,
// and so on: Horner's long chain of dependent steps would leave the processor waiting. The levels
// are written out, because a loop over them doubles the time that kernels take to compile.
INLINE Lanes lanes_polynomial(Lanes x, const Real *coefficients, size_t count) {
  Lanes terms[MOST_TERMS];
  UNROLLED
  for (size_t i = 0; i < count; i++) {
    terms[i] = lanes_of(coefficients[count - 1 - i]);
  }
  join_terms(terms, count, 1, x);
  join_terms(terms, count, 2, x *= x);
  join_terms(terms, count, 4, x *= x);
  join_terms(terms, count, 8, x *= x);
  join_terms(terms, count, 16, x * x);
  return terms[0];
}

// Writes x as k log(2) + r, and puts k in the exponent of the Taylor series of exp(r). Arguments
// are clamped from below early enough that products of the result stay clear of slow subnormals.
INLINE Lanes lanes_exp(Lanes x) {
#if REAL_BITS == 64
  static const Real series[] = {
      1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320, 1.0 / 5040, 1.0 / 720,
      1.0 / 120,      1.0 / 24,      1.0 / 6,      1.0 / 2,     1,          1};
  const Real rounder = 0x1.8p52;
  const int mantissa_bits = 52;
  x = lanes_max(-600, lanes_min(709, x));
#else
  static const Real series[] = {1.0F / 720, 1.0F / 120, 1.0F / 24, 1.0F / 6, 1.0F / 2, 1, 1};
  const Real rounder = 0x1.8p23F;
  const int mantissa_bits = 23;
  x = lanes_max(-60, lanes_min(88, x));
#endif
  const Lanes shifted = x * (Real)1.4426950408889634 + rounder;
  const Lanes k = shifted - rounder;
  const Lanes r = x - k * (Real)0.693359375 + k * (Real)2.1219444005469057e-4;
  const Lanes near_one = lanes_polynomial(r, series, COUNT(series));
  return (Lanes)((Bits)near_one + ((Bits)shifted << mantissa_bits));
}

// With the limits 0 and infinity where lanes_exp() clamps its argument.
INLINE Lanes lanes_unclamped_exp(Lanes x) {
  const Bits large = (Bits)(x > (REAL_BITS == 64 ? 709 : 88));
  const Bits small = (Bits)(x < (REAL_BITS == 64 ? -600 : -60));
  return (Lanes)(~small & (Bits)lanes_select(large, lanes_of(INFINITY), lanes_exp(x)));
}

// Over the whole range of the numbers, subnormal ones included.
INLINE Lanes lanes_whole_exp(Lanes x) {
  const Lanes root = lanes_exp((Real)0.5 * x);
  return root * root;
}

// pnorm(-t) exp(t^2 / 2) for t >= 0. The coefficients come from
// tools/generate/mills-coefficients.R.
INLINE Lanes lanes_scaled_tail(Lanes t) {
#if REAL_BITS == 64
  static const Real fitted[] = {
      -1.2833651734951378e-09, 6.8079795990175259e-09,  1.9607357751136998e-08,
      -5.685951986724718e-08,  -1.6233534793602214e-07, 2.3539973551881085e-07,
      1.027149653255194e-06,   -6.0058766592745137e-07, -5.9230609731787857e-06,
      7.016035376365369e-07,   3.5145711293380224e-05,  -1.9032263052548149e-06,
      -0.00023109518266907971, 0.00013334326095930848,  0.001630818496465804,
      -0.0034796922390609004,  -0.0075401889702947818,  0.060396574882892323,
      -0.18652185795951076,    0.38713740074241432,     -0.60789664197189286,
      0.75528513041575052,
  };
#else
  static const Real fitted[] = {
      -0.000162616316F, 0.000129340123F, 0.00157575208F, -0.00347619646F, -0.00752125553F,
      0.0603953134F,    -0.186524184F,   0.387137559F,   -0.607896596F,   0.755285127F,
  };
#endif
  const Lanes inverse = 1 / (t + 4);
  return inverse * lanes_polynomial((t - 4) * inverse, fitted, COUNT(fitted));
}

// Writes a positive normal x as 2^k m with m near 1. Leaves m in x, and returns log(2^k).
INLINE Lanes lanes_take_exponent(Lanes *x) {
#if REAL_BITS == 64
  const Real whole = 0x1p52;
  const Real bias = 1023;
  const int mantissa_bits = 52;
#else
  const Real whole = 0x1p23F;
  const Real bias = 127;
  const int mantissa_bits = 23;
#endif
  const Bits one = (Bits)lanes_of(1);
  const Bits exponent = ((Bits)*x + (one - (Bits)lanes_of(0.7071067811865476))) >> mantissa_bits;
  *x = (Lanes)((Bits)*x - (exponent << mantissa_bits) + one);
  return ((Lanes)(exponent | (Bits)lanes_of(whole)) - (whole + bias)) * (Real)0.6931471805599453;
}

// For positive normal x, by the series of log(m) = 2 atanh((m - 1) / (m + 1)).
INLINE Lanes lanes_log(Lanes x) {
#if REAL_BITS == 64
  static const Real series[] = {2.0 / 19, 2.0 / 17, 2.0 / 15, 2.0 / 13, 2.0 / 11,
                                2.0 / 9,  2.0 / 7,  2.0 / 5,  2.0 / 3,  2};
#else
  static const Real series[] = {2.0F / 7, 2.0F / 5, 2.0F / 3, 2};
#endif
  const Lanes whole = lanes_take_exponent(&x);
  const Lanes s = (x - 1) / (x + 1);
  return whole + s * lanes_polynomial(s * s, series, COUNT(series));
}

// log(1 + x) for x > -1, with what rounding took from a small x put back.
INLINE Lanes lanes_log1p(Lanes x) {
  const Lanes sum = 1 + x;
  return lanes_log(sum) + lanes_select((Bits)(x < 1), x - (sum - 1), lanes_of(0));
}

// log(1 + exp(x)).
INLINE Lanes lanes_softplus(Lanes x) {
  return lanes_max(0, x) + lanes_log1p(lanes_exp(-lanes_abs(x)));
}

// 1 / (1 + exp(-x)).
INLINE Lanes lanes_logistic(Lanes x) {
  const Lanes odds = lanes_exp(-lanes_abs(x));
  return lanes_select((Bits)(x > 0), lanes_of(1), odds) * (1 / (1 + odds));
}

enum { GAMMA_SHIFT = 8 };

// What Stirling's series adds to the leading terms of log gamma at 1 / inverse, and what it takes
// from the logarithm to give digamma.
INLINE Lanes stirling_rest(Lanes inverse) {
  static const Real series[] = {(Real)(-691.0 / 360360), (Real)(1.0 / 1188), (Real)(-1.0 / 1680),
                                (Real)(1.0 / 1260),      (Real)(-1.0 / 360), (Real)(1.0 / 12)};
  return inverse * lanes_polynomial(inverse * inverse, series, COUNT(series));
}

INLINE Lanes digamma_rest(Lanes inverse) {
  static const Real series[] = {(Real)(-691.0 / 32760), (Real)(1.0 / 132),  (Real)(-1.0 / 240),
                                (Real)(1.0 / 252),      (Real)(-1.0 / 120), (Real)(1.0 / 12)};
  const Lanes square = inverse * inverse;
  return (Real)0.5 * inverse + square * lanes_polynomial(square, series, COUNT(series));
}

// Less the constant log(2 pi) / 2, for positive normal x. It goes by Stirling's series at
// x + GAMMA_SHIFT, and steps back with the product x (x + 1) ... (x + GAMMA_SHIFT - 1).
INLINE Lanes lanes_log_gamma(Lanes x) {
  Lanes product = lanes_of(1);
  for (size_t k = 0; k < GAMMA_SHIFT; k++, x += 1) {
    product *= x;
  }
  return (x - (Real)0.5) * lanes_log(x) - x + stirling_rest(1 / x) - lanes_log(product);
}

// Where x is small, it moves up by GAMMA_SHIFT, with the `product` of the steps and its derivative.
// A large x needs no shift, and its product could overflow.
typedef struct {
  Lanes x, product, derivative;
} GammaShift;

INLINE GammaShift gamma_shift(Lanes x) {
  const Bits small = (Bits)(x < (Real)GAMMA_SHIFT);
  Lanes shifted = lanes_min(GAMMA_SHIFT, x);
  Lanes product = lanes_of(1);
  Lanes derivative = lanes_of(0);
  UNROLLED
  for (size_t k = 0; k < GAMMA_SHIFT; k++, shifted += 1) {
    derivative = derivative * shifted + product;
    product *= shifted;
  }
  return (GammaShift){lanes_select(small, shifted, x), lanes_select(small, product, lanes_of(1)),
                      lanes_select(small, derivative, lanes_of(0))};
}

// The derivative of log gamma.
INLINE Lanes lanes_digamma(Lanes x) {
  const GammaShift at = gamma_shift(x);
  return lanes_log(at.x) - digamma_rest(1 / at.x) - at.derivative / at.product;
}

// The `log` of the rising factorial gamma(x + n) / gamma(x), and its `slope` in x.
typedef struct {
  Lanes log, slope;
} Rising;

// For n >= 0. Unlike a difference of log gammas, it keeps its precision however large x is.
INLINE Rising lanes_rising(Lanes x, Lanes n) {
  const GammaShift low = gamma_shift(x);
  const GammaShift high = gamma_shift(x + n);
  const Lanes gap = lanes_select((Bits)(x < (Real)GAMMA_SHIFT), high.x - low.x, n);
  const Lanes low_inverse = 1 / low.x;
  const Lanes high_inverse = 1 / high.x;
  // Only one of the two may have been shifted, which leaves the ratio above a half.
  const Lanes log_ratio = lanes_log1p(gap * low_inverse);
  return (Rising){(low.x - (Real)0.5) * log_ratio + gap * (lanes_log(high.x) - 1) +
                      (stirling_rest(high_inverse) - stirling_rest(low_inverse)) +
                      lanes_log(low.product / high.product),
                  log_ratio + (digamma_rest(low_inverse) - digamma_rest(high_inverse)) +
                      (low.derivative / low.product - high.derivative / high.product)};
}

#endif
