#include "summaries/ess.h"

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>

// Autocovariances at all lags, for a chain that mixes too slowly to sum them one by one.

enum { FOURIER_ARRAYS = 4 };

typedef struct {
  size_t size;
  double *real, *imaginary;
  const double *cosines, *sines; // of the angles 2 pi k / size
} Signal;

static inline void rotate(const Signal *x, size_t i, double cosine, double sine) {
  const double real = x->real[i];
  x->real[i] = cosine * real - sine * x->imaginary[i];
  x->imaginary[i] = cosine * x->imaginary[i] + sine * real;
}

static inline void add_and_subtract(double *x, size_t i, size_t j) {
  const double first = x[i];
  x[i] = first + x[j];
  x[j] = first - x[j];
}

// The spectrum is in bit-reversed order, from which the inverse starts. Neither divides by the
// size.
static void transform(const Signal *x, bool inverse) {
  for (size_t stage = 1; stage < x->size; stage *= 2) {
    const size_t rest = x->size / (2 * stage);
    const size_t half = inverse ? stage : rest;
    const size_t step = inverse ? rest : stage;
    for (size_t first = 0; first < x->size; first += 2 * half) {
      for (size_t k = 0, i = first; k < half; k++, i++) {
        if (inverse) {
          rotate(x, i + half, x->cosines[k * step], x->sines[k * step]);
        }
        add_and_subtract(x->real, i, i + half);
        add_and_subtract(x->imaginary, i, i + half);
        if (!inverse) {
          rotate(x, i + half, x->cosines[k * step], -x->sines[k * step]);
        }
      }
    }
  }
}

// Two series share a transform as its real and imaginary parts. Their cross terms end up in the
// imaginary part of the result.
// The sums of x[i] x[i + lag] over `count` series that lie `stride` apart, by lag. `size` is a
// power of two, at least twice their `length`. The result lies in `work`, which has room for
// FOURIER_ARRAYS of that size.
static const double *all_lagged_products(size_t length, size_t count, size_t stride,
                                         const double *x, size_t size, double *work) {
  double *const power = work + 2 * size;
  double *const angles = work + 3 * size;
  for (size_t k = 0; k < size / 2; k++) {
    angles[k] = cos(6.283185307179586 * (double)k / (double)size);
    angles[size / 2 + k] = sin(6.283185307179586 * (double)k / (double)size);
  }
  Signal signal = {size, work, work + size, angles, angles + size / 2};
  memset(power, 0, size * sizeof(double));
  for (size_t first = 0; first < count; first += 2) {
    memset(work, 0, 2 * size * sizeof(double));
    for (size_t k = first; k < first + 2 && k < count; k++) {
      memcpy(work + k % 2 * size, x + k * stride, length * sizeof(double));
    }
    transform(&signal, false);
    for (size_t i = 0; i < size; i++) {
      power[i] += (work[i] * work[i] + work[size + i] * work[size + i]) / (double)size;
    }
  }
  signal.real = power;
  memset(signal.imaginary, 0, size * sizeof(double));
  transform(&signal, true);
  return power;
}

// A chain that mixes needs a few lags, which are summed directly. Beyond this many, a long chain
// has all its lags found at once.
enum { DIRECT_LAGS = 1024, LONG_CHAIN = 4 * DIRECT_LAGS };

static size_t chain_stride(const Series *series) {
  return padded(series->length) + (size_t)2 * LAGS_AT_ONCE;
}

Series new_series(const SummaryKernels *kernels, ChainLayout layout, Allocator allocator) {
  Series series = {.kernels = kernels,
                   .layout = layout,
                   .length = layout.iterations >> layout.split,
                   .count = layout.chains << layout.split};
  series.centered = allocate_vector(allocator, series.count * chain_stride(&series));
  if (series.length > LONG_CHAIN) {
    for (series.fourier_size = 1; series.fourier_size < 2 * series.length;) {
      series.fourier_size *= 2;
    }
    series.fourier = allocate_vector(allocator, FOURIER_ARRAYS * series.fourier_size);
  }
  return series;
}

void load_series(Series *series, const double *values) {
  const ChainLayout layout = series->layout;
  const size_t length = series->length;
  double squares = 0;
  double mean_of_means = 0;
  double between = 0;
  for (size_t k = 0; k < series->count; k++) {
    const double *const chain = values + (k >> layout.split) * layout.iterations +
                                (k & layout.split) * (layout.iterations - length);
    double *const out = series->centered + k * chain_stride(series);
    // The first pass leaves a constant chain exactly 0.
    const double shift = series->kernels->subtract(length, chain[0], chain, out).sum;
    squares += series->kernels->subtract(length, shift / (double)length, out, out).squares;
    const double gap = chain[0] + shift / (double)length - mean_of_means;
    mean_of_means += gap / (double)(k + 1);
    between += gap * gap * (double)k / (double)(k + 1);
  }
  series->variance = squares / (double)(length * series->count);
  series->between = series->count > 1 ? between / (double)(series->count - 1) : 0;
}

static double within_variance(const Series *series) {
  return series->variance * (double)series->length / (double)(series->length - 1);
}

double series_rhat(const Series *series) {
  return sqrt((series->variance + series->between) / within_variance(series));
}

// The sums of products at some lags from `lag` on, and how many there are.
static const double *lagged_products(const Series *series, size_t lag, double *few, size_t *count) {
  if (lag >= DIRECT_LAGS && series->fourier_size > 0) {
    *count = series->length;
    return lag + all_lagged_products(series->length, series->count, chain_stride(series),
                                     series->centered, series->fourier_size, series->fourier);
  }
  *count = LAGS_AT_ONCE;
  memset(few, 0, LAGS_AT_ONCE * sizeof(double));
  for (size_t k = 0; k < series->count; k++) {
    series->kernels->add_lagged_products(series->length, lag,
                                         series->centered + k * chain_stride(series), few);
  }
  return few;
}

// By Geyer's initial monotone sequence.
static double autocorrelation_time(const Series *series) {
  const double draws = (double)(series->length * series->count);
  const double total = series->variance + series->between;
  const double within = within_variance(series);
  double few[LAGS_AT_ONCE];
  const double *products = few;
  double time = -1;
  double least_pair = INFINITY;
  for (size_t lag = 0, left = 0;; lag += 2, left -= 2, products += 2) {
    if (left == 0) {
      products = lagged_products(series, lag, few, &left);
    }
    const double even = lag == 0 ? 1 : 1 - (within - products[0] / draws) / total;
    const double pair = even + 1 - (within - products[1] / draws) / total;
    if (!(pair > 0) || lag + 5 >= series->length) {
      // posterior counts the first term twice where the sequence ends at once.
      return time + (lag == 0 ? 2 : 0) + (even > 0 || pair >= 0 ? even : 0);
    }
    least_pair = fmin(least_pair, pair);
    time += 2 * least_pair;
  }
}

double series_ess(const Series *series) {
  const double draws = (double)(series->length * series->count);
  const double total = series->variance + series->between;
  if (!(total > 0 && total < INFINITY)) {
    return NAN;
  }
  return draws / fmax(autocorrelation_time(series), 1 / log10(draws));
}
