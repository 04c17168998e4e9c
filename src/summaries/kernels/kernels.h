// The vector operations on the draws of one quantity. Arrays are as simd/kernels.h describes,
// except where a comment says otherwise.
#ifndef PDMP_SUMMARIES_KERNELS_KERNELS_H
#define PDMP_SUMMARIES_KERNELS_KERNELS_H

#include "simd/kernels.h"

enum { LAGS_AT_ONCE = 8 };

// Exponentials are cut off here. Squares of smaller ones would be subnormal, and slow.
enum { LEAST_POWER = -300 };

// The sum is NaN if a value is, and the others are then of no use.
typedef struct {
  double least, most, sum;
} Extent;

typedef struct {
  double sum, squares;
} Sums;

typedef struct {
  double k, sigma;
} Pareto;

typedef struct {
  // In these two, x need be neither aligned nor padded.
  Extent (*extent)(size_t n, const double *x);
  // Writes x - center, and sums that.
  Sums (*subtract)(size_t n, double center, const double *x, double *out);
  // Writes exp(factor (x - center)), and sums that.
  Sums (*exponentials)(size_t n, double factor, double center, const double *x, double *out);
  // Writes factor / x, and sums that.
  Sums (*reciprocals)(size_t n, double factor, const double *x, double *out);
  // Of any x of at least 0.
  void (*logarithms)(size_t n, const double *x, double *out);
  // Writes in order the places of the values below the bound, and returns their number.
  size_t (*places_below)(size_t n, const double *x, double bound, uint32_t *places);
  // Adds the sum of x[i] x[i + lag + k] to sums[k], for LAGS_AT_ONCE values of k. That many more
  // zeros must follow the padding.
  void (*add_lagged_products)(size_t n, size_t lag, const double *x, double *sums);
  // The sum of log(1 + factor x), whose arguments must lie from 1e-70 to 1e70.
  double (*sum_log_linear)(size_t n, double factor, const double *x);
  // Writes the cutoff plus n evenly spaced quantiles of a generalised Pareto distribution, from the
  // greatest down, and none above 1.
  void (*pareto_quantiles)(size_t n, Pareto law, double cutoff, double *out);
} SummaryKernels;

DECLARE_KERNELS(SummaryKernels, summary_kernels)

#endif
