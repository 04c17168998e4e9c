// The table of kernels for summaries, for the back end that the including file has chosen.
#include <float.h>

#include "simd/lane_arrays.h"
#include "simd/lane_math.h"
#include "summaries/kernels/kernels.h"

// Independent sums hide the latency of an addition.
enum { CHAINED = 4, GROUP = CHAINED * LANES };

KERNEL Extent extent(size_t n, const double *x) {
  Lanes least[CHAINED];
  Lanes most[CHAINED];
  Lanes sum[CHAINED] = {{0}};
  for (size_t k = 0; k < CHAINED; k++) {
    least[k] = most[k] = lanes_of(x[0]);
  }
  size_t i = 0;
  for (; i + GROUP <= n; i += GROUP) {
    UNROLLED
    for (size_t k = 0; k < CHAINED; k++) {
      const Lanes value = lanes_load(x + i + k * LANES);
      least[k] = lanes_select((Bits)(value < least[k]), value, least[k]);
      most[k] = lanes_select((Bits)(value > most[k]), value, most[k]);
      sum[k] += value;
    }
  }
  Extent found = {x[0], x[0], lanes_sum((sum[0] + sum[1]) + (sum[2] + sum[3]))};
  for (size_t k = 0; k < GROUP; k++) {
    found.least = fmin(found.least, least[k / LANES][k % LANES]);
    found.most = fmax(found.most, most[k / LANES][k % LANES]);
  }
  for (; i < n; i++) {
    found = (Extent){fmin(found.least, x[i]), fmax(found.most, x[i]), found.sum + x[i]};
  }
  return found;
}

KERNEL Sums subtract(size_t n, double center, const double *x, double *out) {
  Lanes sum[CHAINED] = {{0}};
  Lanes squares[CHAINED] = {{0}};
  size_t i = 0;
  for (; i + GROUP <= n; i += GROUP) {
    UNROLLED
    for (size_t k = 0; k < CHAINED; k++) {
      const Lanes gap = ((Lanes *)(out + i))[k] = lanes_load(x + i + k * LANES) - center;
      sum[k] += gap;
      squares[k] += gap * gap;
    }
  }
  Sums sums = {lanes_sum((sum[0] + sum[1]) + (sum[2] + sum[3])),
               lanes_sum((squares[0] + squares[1]) + (squares[2] + squares[3]))};
  for (; i < n; i++) {
    out[i] = x[i] - center;
    sums = (Sums){sums.sum + out[i], sums.squares + out[i] * out[i]};
  }
  return sums;
}

KERNEL Sums exponentials(size_t n, double factor, double center, const double *x, double *out) {
  Lanes sum = lanes_of(0);
  Lanes squares = lanes_of(0);
  for (size_t i = 0; i < vector_count(n); i++) {
    const Lanes power = lanes_max(LEAST_POWER, factor * (((const Lanes *)x)[i] - center));
    const Lanes value = ((Lanes *)out)[i] = lanes_before(i, n, lanes_exp(power));
    sum += value;
    squares += value * value;
  }
  return (Sums){lanes_sum(sum), lanes_sum(squares)};
}

KERNEL Sums reciprocals(size_t n, double factor, const double *x, double *out) {
  Lanes sum = lanes_of(0);
  Lanes squares = lanes_of(0);
  for (size_t i = 0; i < vector_count(n); i++) {
    const Lanes value = lanes_at(out)[i] = lanes_before(i, n, factor / ((const Lanes *)x)[i]);
    sum += value;
    squares += value * value;
  }
  return (Sums){lanes_sum(sum), lanes_sum(squares)};
}

KERNEL void logarithms(size_t n, const double *x, double *out) {
  for (size_t i = 0; i < vector_count(n); i++) {
    const Lanes value = ((const Lanes *)x)[i];
    const Bits subnormal = (Bits)(value < DBL_MIN);
    const Lanes normal = value * lanes_select(subnormal, lanes_of(0x1p64), lanes_of(1));
    const Lanes found = lanes_log(normal) - (Lanes)(subnormal & (Bits)lanes_of(log(0x1p64)));
    lanes_at(out)[i] = lanes_select((Bits)(value > 0), found, lanes_of(-INFINITY));
  }
}

KERNEL size_t places_below(size_t n, const double *x, double bound, uint32_t *places) {
  return list_below(n, x, bound, places);
}

KERNEL void add_lagged_products(size_t n, size_t lag, const double *x, double *sums) {
  Lanes products[LAGS_AT_ONCE] = {{0}};
  for (size_t i = 0; i + lag < n; i += LANES) {
    const Lanes value = *(const Lanes *)(x + i);
    UNROLLED
    for (size_t k = 0; k < LAGS_AT_ONCE; k++) {
      products[k] += value * lanes_load(x + i + lag + k);
    }
  }
  UNROLLED
  for (size_t k = 0; k < LAGS_AT_ONCE; k++) {
    sums[k] += lanes_sum(products[k]);
  }
}

// One logarithm serves the whole product.
KERNEL double sum_log_linear(size_t n, double factor, const double *x) {
  const size_t count = vector_count(n);
  Lanes sum = lanes_of(0);
  Lanes product = lanes_of(1);
  for (size_t first = 0; first < count; first += CHAINED) {
    Lanes part = lanes_of(1);
    UNROLLED
    for (size_t i = first; i < first + CHAINED; i++) {
      if (i < count) {
        part *= 1 + factor * ((const Lanes *)x)[i];
      }
    }
    product *= part;
    sum += lanes_take_exponent(&product);
  }
  return lanes_sum(sum + lanes_log(product));
}

// exp(x) - 1, by its series where the difference would cancel.
INLINE Lanes lanes_expm1(Lanes x) {
  static const Real series[] = {1.0 / 362880, 1.0 / 40320, 1.0 / 5040, 1.0 / 720, 1.0 / 120,
                                1.0 / 24,     1.0 / 6,     1.0 / 2,    1};
  return lanes_select((Bits)(lanes_abs(x) < 0.125), x * lanes_polynomial(x, series, COUNT(series)),
                      lanes_whole_exp(x) - 1);
}

KERNEL void pareto_quantiles(size_t n, Pareto law, double cutoff, double *out) {
  for (size_t i = 0; i < vector_count(n); i++) {
    const Lanes power = -law.k * lanes_log((lane_places(i) + 0.5) / (double)n);
    lanes_at(out)[i] = lanes_min(1, cutoff + law.sigma * lanes_expm1(power) / law.k);
  }
}

const SummaryKernels FOR_BACKEND(summary_kernels) = {
    .extent = extent,
    .subtract = subtract,
    .exponentials = exponentials,
    .reciprocals = reciprocals,
    .logarithms = logarithms,
    .places_below = places_below,
    .add_lagged_products = add_lagged_products,
    .sum_log_linear = sum_log_linear,
    .pareto_quantiles = pareto_quantiles,
};
