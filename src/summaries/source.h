// A matrix of draws with a column for each quantity, which need never exist as a whole: a source
// makes a few columns at a time.
#ifndef PDMP_SUMMARIES_SOURCE_H
#define PDMP_SUMMARIES_SOURCE_H

#include "simd/kernels.h"

// The draws that a fit has stored, of which `count` are in use.
typedef struct {
  const double *values;
  size_t rows, columns, count;
  const int *used; // their rows, counted from 1, or NULL for all
} StoredDraws;

// The draws in use from one column, counted from 0. They are copied to `out` only if need be.
static inline const double *used_draws(const StoredDraws *draws, size_t column, double *out) {
  const double *const all = draws->values + column * draws->rows;
  for (size_t i = 0; draws->used && i < draws->count; i++) {
    out[i] = all[draws->used[i] - 1];
  }
  return draws->used ? out : all;
}

typedef struct DrawSource DrawSource;
struct DrawSource {
  // Writes `count` columns from `first` on, at most `block` of them, source_stride() apart. It may
  // leave any numbers in the gaps. It runs on threads, each of which has its own scratch.
  void (*fill)(const DrawSource *source, size_t first, size_t count, void *scratch, double *out);
  const void *model;
  const Kernels *kernels;
  StoredDraws stored;
  size_t columns, block, scratch_bytes;
  size_t work; // about how many numbers each draw of a column reads
};

enum { SOURCE_PADDING = 64 };

static inline size_t source_stride(const DrawSource *source) {
  return divide_up(source->stored.count, SOURCE_PADDING) * SOURCE_PADDING;
}

#endif
