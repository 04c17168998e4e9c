// Weighted sums of log(gamma(x)) and of its derivative, for x >= 1. The second follows the
// steps of lanes_log_gamma().
#ifndef PDMP_MODELS_GLM_KERNELS_LOG_GAMMA_H
#define PDMP_MODELS_GLM_KERNELS_LOG_GAMMA_H

#include "simd/lane_arrays.h"
#include "simd/lane_math.h"

// Leaves out the constant log(2 pi) / 2 of each term.
KERNEL double log_gamma_sum(size_t n, const double *values, const double *weights, double shift) {
  Lanes sum = lanes_of(0);
  for (size_t i = 0; i < vector_count(n); i++) {
    const Lanes x = lanes_max(1, ((const Lanes *)values)[i] + shift);
    sum += ((const Lanes *)weights)[i] * lanes_log_gamma(x);
  }
  return lanes_sum(sum);
}

KERNEL double digamma_sum(size_t n, const double *values, const double *weights, double shift) {
  static const double series[] = {-691.0 / 32760, 1.0 / 132,  -1.0 / 240,
                                  1.0 / 252,      -1.0 / 120, 1.0 / 12};
  Lanes sum = lanes_of(0);
  for (size_t i = 0; i < vector_count(n); i++) {
    Lanes x = lanes_max(1, ((const Lanes *)values)[i] + shift);
    Lanes product = lanes_of(1);
    Lanes derivative = lanes_of(0);
    for (size_t k = 0; k < GAMMA_SHIFT; k++, x += 1) {
      derivative = derivative * x + product;
      product *= x;
    }
    const Lanes inverse = 1 / x;
    const Lanes square = inverse * inverse;
    const Lanes rest = 0.5 * inverse + square * lanes_polynomial(square, series, COUNT(series));
    sum += ((const Lanes *)weights)[i] * (lanes_log(x) - rest - derivative / product);
  }
  return lanes_sum(sum);
}

#endif
