// The operations that work on each number alone, with the limits and the NaNs of their scalar forms
// in operations.c. Vectors of two slots take two instructions at once.
#include "distributions/normal.h"
#include "models/graph/tape/kernels/kernels.h"
#include "simd/lane_arrays.h"

#include <float.h>

INLINE Lanes one_where(Bits mask) {
  return (Lanes)(mask & (Bits)lanes_of(1));
}

// `regular` where x is a positive finite number, and otherwise these limits or NaN.
INLINE Lanes on_positive_line(Lanes x, Lanes regular, double at_zero) {
  const Lanes odd = lanes_select((Bits)(x < 0), lanes_of(NAN),
                                 lanes_select((Bits)(x < DBL_MIN), lanes_of(at_zero), x));
  return lanes_select((Bits)(x >= DBL_MIN) & (Bits)(x <= DBL_MAX), regular, odd);
}

INLINE Lanes whole_log(Lanes x) {
  return on_positive_line(x, lanes_log(x), -INFINITY);
}

INLINE Lanes whole_log1p(Lanes x) {
  const Lanes sum = 1 + x;
  return whole_log(sum) + lanes_select((Bits)(lanes_abs(x) < 0.5), x - (sum - 1), lanes_of(0));
}

INLINE Lanes log1mexp(Lanes x) {
  const Lanes tail = lanes_unclamped_exp(x);
  const Bits is_far = (Bits)(x < -1);
  const Lanes rest = 1 - tail;
  return whole_log(lanes_select(is_far, rest, -x * survival_ratio(lanes_abs(x), tail))) +
         lanes_select(is_far, (1 - rest) - tail, lanes_of(0));
}

INLINE Lanes log_gamma(Lanes x) {
  const double most = 1e30; // beyond it lanes_log_gamma() overflows, and the function is straight
  const Lanes value = lanes_log_gamma(lanes_min(most, x)) + LOG_ROOT_TWO_PI;
  return on_positive_line(x, value * lanes_max(1, x * (1 / most)), INFINITY);
}

INLINE Lanes log_phi(Lanes x) {
  const Lanes t = lanes_min(1e150, lanes_abs(x));
  const Lanes scaled = lanes_scaled_tail(t);
  const Lanes tail = scaled * lanes_unclamped_exp(-0.5 * t * t);
  const Bits is_upper = (Bits)(x > 0);
  return whole_log(lanes_select(is_upper, 1 - tail, scaled)) +
         lanes_select(is_upper, (1 - (1 - tail)) - tail, -0.5 * x * x);
}

INLINE Lanes larger(Lanes a, Lanes b) {
  return lanes_select((Bits)(a > b) | (Bits)(a != a), a, b); // NOLINT(misc-redundant-expression)
}

#if VECTOR_BYTES == 64
#define FOR_EACH_VECTOR(width)                                                                     \
  for (int k = 0, other = 0; other = k + 1 < run.count ? 1 + (width) : 0, k < run.count;           \
       k += 2, places += 2 * (size_t)(1 + (width)))
#define OPERAND(which)                                                                             \
  (Lanes) _mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_load_pd(slots[places[which]].lane)),    \
                             _mm256_load_pd(slots[places[other + (which)]].lane), 1)
#define STORE(result)                                                                              \
  _mm256_store_pd(slots[places[0]].lane, _mm512_castpd512_pd256(result));                          \
  _mm256_store_pd(slots[places[other]].lane, _mm512_extractf64x4_pd(result, 1))
#else
#define FOR_EACH_VECTOR(width)                                                                     \
  for (int k = 0; k < run.count; k++, places += 1 + (width))                                       \
    for (size_t part = 0; part < PARTS; part++)
#define OPERAND(which) *part_of(slots, places[which], part)
#define STORE(result) *part_of(slots, places[0], part) = result
#endif

// The formula is in the operands a, b and c, as far as there are so many.
#define POINTWISE(name, width, formula)                                                            \
  KERNEL void name(Slot *slots, const int *places, const double *weights, Run run) {               \
    (void)weights;                                                                                 \
    FOR_EACH_VECTOR(width) {                                                                       \
      const Lanes a = OPERAND(1);                                                                  \
      const Lanes b = OPERAND(1 + ((width) > 1));                                                  \
      const Lanes c = OPERAND(width);                                                              \
      (void)b, (void)c;                                                                            \
      const Lanes result = formula;                                                                \
      STORE(result);                                                                               \
    }                                                                                              \
  }

POINTWISE(run_weight, 2, (Lanes)((Bits)(a != 0) & (Bits)(a * b)))
POINTWISE(run_divide, 2, (Lanes)((Bits)(a != 0) & (Bits)(a / b)))
POINTWISE(run_reciprocal, 1, 1 / a)
POINTWISE(run_sqrt, 1, lanes_sqrt(a))
POINTWISE(run_exp, 1, lanes_unclamped_exp(a))
POINTWISE(run_log, 1, whole_log(a))
POINTWISE(run_log1p, 1, whole_log1p(a))
POINTWISE(run_log1mexp, 1, log1mexp(a))
POINTWISE(run_logistic, 1, 1 / (1 + lanes_unclamped_exp(-a)))
POINTWISE(run_softplus, 1, lanes_softplus(a))
POINTWISE(run_log_gamma, 1, log_gamma(a))
POINTWISE(run_digamma, 1, on_positive_line(a, lanes_digamma(a), NAN))
POINTWISE(run_phi, 1, normal_below(a))
POINTWISE(run_log_phi, 1, log_phi(a))
POINTWISE(run_abs, 1, lanes_abs(a))
POINTWISE(run_max, 2, larger(a, b))
POINTWISE(run_min, 2, -larger(-a, -b))
POINTWISE(run_select, 3, lanes_select((Bits)(a != 0), b, c))
POINTWISE(run_less, 2, one_where((Bits)(a < b)))
POINTWISE(run_less_equal, 2, one_where((Bits)(a <= b)))
POINTWISE(run_equal, 2, one_where((Bits)(a == b)))
POINTWISE(run_require, 1, (Lanes)(~(Bits)(a >= 0) & (Bits)lanes_of(-INFINITY)))

const TapeKernels FOR_BACKEND(tape_kernels) = {{
    [OP_LINEAR] = FOR_SUMS(run_linear),
    [OP_PRODUCTS] = FOR_SUMS(run_products),
    [OP_MATRIX] = FOR_SUMS(run_matrix),
    [OP_MULTIPLY] = FOR_SUMS(run_multiply),
    [OP_WEIGHT] = run_weight,
    [OP_DIVIDE] = run_divide,
    [OP_RECIPROCAL] = run_reciprocal,
    [OP_SQRT] = run_sqrt,
    [OP_EXP] = run_exp,
    [OP_LOG] = run_log,
    [OP_LOG1P] = run_log1p,
    [OP_LOG1MEXP] = run_log1mexp,
    [OP_LOGISTIC] = run_logistic,
    [OP_SOFTPLUS] = run_softplus,
    [OP_LOG_GAMMA] = run_log_gamma,
    [OP_DIGAMMA] = run_digamma,
    [OP_PHI] = run_phi,
    [OP_LOG_PHI] = run_log_phi,
    [OP_ABS] = run_abs,
    [OP_MAX] = run_max,
    [OP_MIN] = run_min,
    [OP_SHIFT] = run_max,
    [OP_SELECT] = run_select,
    [OP_LESS] = run_less,
    [OP_LESS_EQUAL] = run_less_equal,
    [OP_EQUAL] = run_equal,
    [OP_REQUIRE] = run_require,
}};
