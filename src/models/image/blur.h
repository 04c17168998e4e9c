// The correlation of an image with a matrix of weights:
//   result[i, j] = sum of weights[a, b] source[i + a - top, j + b - left].
// It is computed in tiles that fit the cache. They do not depend on the number of threads.
#ifndef PDMP_MODELS_IMAGE_BLUR_H
#define PDMP_MODELS_IMAGE_BLUR_H

#include "core/allocator.h"
#include "models/image/fourier.h"
#include "simd/long_vectors.h"

typedef struct {
  size_t rows, columns;
} Shape;

// Columns from `begin` up to `end`.
typedef struct {
  size_t begin, end;
} Strip;

typedef enum { BLUR_DIRECT, BLUR_SEPARABLE, BLUR_BOX, BLUR_FOURIER } BlurMethod;

typedef struct {
  BlurMethod method;
  Shape source, result, weights;
  size_t top, left;
  bool periodic; // if not, the source is 0 outside
  Shape tile;    // of the result
  size_t stride; // of the copy of the source that a tile reads
  // `across` makes a line from that copy. For the direct method the line is the result. Otherwise
  // `down` makes that from the line, and from the partial sums that `runs` puts behind it.
  Taps across, runs, down;
  Fourier fourier;
  Complexes spectrum; // of the weights, divided by the size of a transform
} Blur;

// With room for the strips of apply_taps() to overshoot.
static inline size_t blur_line_length(const Blur *blur) {
  return blur->stride + 2 * (size_t)TAP_STRIP;
}

// The doubles of work space that each thread needs.
size_t blur_work_length(const Blur *blur);

typedef struct {
  const double *source;
  double factor, addend_factor;
  const double *addend;
  double *out; // factor times the result, plus addend_factor times the addend, which it may be
} BlurOperands;

// Computes the tiles that start in the strip. Thread t has the work space at work + t work_stride.
void blur_apply(const Blur *blur, Team team, Strip strip, BlurOperands operands, double *work,
                size_t work_stride);

// Completes a blur whose shapes, offsets and edges are set. The weights are column-major.
void plan_blur(const Resources *resources, const ImageKernels *kernels, const double *weights,
               Blur *blur);

#endif
