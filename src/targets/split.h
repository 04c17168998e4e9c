// A gradient as a cheap common part plus the mean of a random term.
#ifndef PDMP_TARGETS_SPLIT_H
#define PDMP_TARGETS_SPLIT_H

#include "random/stream.h"
#include "targets/target.h"

// Entries that take a stream are pure functions of x and of the numbers that they draw.
struct SplitTable {
  VectorField common;
  // Draws a term. Returns false, and need not fill `out`, for a term that is 0. If there are
  // bounds, the last call of `bounds` with this scratch was at the same x.
  bool (*term)(const Target *target, const double *x, void *scratch, Stream *stream, double *out);
  // The remaining entries may be NULL.
  // Writes SplitSizes.bounds numbers that bound every term at x. Dynamics.bound_weights turns them
  // into one bound under the sampler's metric.
  VectorField bounds;
  // One coordinate of a new term, at a cost that does not grow with the dimension.
  double (*term_coordinate)(const Target *target, const double *x, Stream *stream, size_t index);
};

// Uniform on 0, ..., count - 1.
static inline size_t draw_index(Stream *stream, size_t count) {
  return (size_t)(stream_uniform(stream) * (double)count);
}

#endif
