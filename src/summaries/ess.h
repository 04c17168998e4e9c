// The effective sample size and R-hat of one series, as the posterior package computes them.
#ifndef PDMP_SUMMARIES_ESS_H
#define PDMP_SUMMARIES_ESS_H

#include "core/allocator.h"
#include "summaries/kernels/kernels.h"

// Draws come chain after chain. A `split` chain counts as two, and if odd loses its middle draw.
typedef struct {
  size_t iterations, chains;
  bool split;
} ChainLayout;

// Work space, which holds the series that was last loaded.
typedef struct {
  const SummaryKernels *kernels;
  ChainLayout layout;
  size_t length, count;     // of the chains, after any split
  double *centered;         // each of them less its mean
  double variance, between; // the mean of their variances, and the variance of their means
  size_t fourier_size;      // 0 for short chains
  double *fourier;
} Series;

Series new_series(const SummaryKernels *kernels, ChainLayout layout, Allocator allocator);
void load_series(Series *series, const double *values);

// Both are NaN for a constant.
double series_rhat(const Series *series);
double series_ess(const Series *series);

#endif
