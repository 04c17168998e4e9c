// Weighted sums of log(gamma(x)) and of its derivative, for x >= 1/2.
#ifndef PDMP_MODELS_REGRESSION_KERNELS_LOG_GAMMA_H
#define PDMP_MODELS_REGRESSION_KERNELS_LOG_GAMMA_H

#include "simd/lane_arrays.h"
#include "simd/lane_math.h"

// Leaves out the constant log(2 pi) / 2 of each term.
KERNEL double log_gamma_sum(size_t n, const double *values, const double *weights, double shift) {
  Lanes sum = lanes_of(0);
  for (size_t i = 0; i < vector_count(n); i++) {
    const Lanes x = lanes_max(0.5, ((const Lanes *)values)[i] + shift);
    sum += ((const Lanes *)weights)[i] * lanes_log_gamma(x);
  }
  return lanes_sum(sum);
}

KERNEL double digamma_sum(size_t n, const double *values, const double *weights, double shift) {
  Lanes sum = lanes_of(0);
  for (size_t i = 0; i < vector_count(n); i++) {
    const Lanes x = lanes_max(0.5, ((const Lanes *)values)[i] + shift);
    sum += ((const Lanes *)weights)[i] * lanes_digamma(x);
  }
  return lanes_sum(sum);
}

#endif
