// The optional part of a target for subsampling: its gradient as a cheap common part plus the mean
// of a random term.
#ifndef PDMP_CORE_TARGET_TERMS_H
#define PDMP_CORE_TARGET_TERMS_H

#include "core/target/target.h"
#include "random/stream.h"

typedef struct {
  size_t bounds; // 1, or the dimension
  // The terms that the whole gradient reads, and those that the common part does.
  double all_terms, common_terms;
  // The proposals in a step above which the whole gradient is cheaper. 0 if it is never to be used.
  double break_even;
} TermSizes;

// Entries that take a stream are pure functions of x and of the numbers that they draw.
struct TermTable {
  TermSizes (*sizes)(const Target *target);
  VectorField common;
  // Draws a term. Returns false, and need not fill `out`, for a term that is 0. If there are
  // bounds, the last call of `bounds` with this scratch was at the same x.
  bool (*term)(const Target *target, const double *x, void *scratch, Stream *stream, double *out);
  // The remaining entries may be NULL.
  // Writes TermSizes.bounds numbers that bound every term at x. Subsampling.bound_weights turns
  // them into one bound under the sampler's metric.
  VectorField bounds;
  // One coordinate of a new term, at a cost that does not grow with the dimension.
  double (*term_coordinate)(const Target *target, const double *x, Stream *stream, size_t index);
};

// Uniform on 0, ..., count - 1.
static inline size_t draw_index(Stream *stream, size_t count) {
  return (size_t)(stream_uniform(stream) * (double)count);
}

#endif
