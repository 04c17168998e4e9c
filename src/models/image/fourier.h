// Two-dimensional Fourier transforms of tiles whose sides are powers of two, 8 or more.
#ifndef PDMP_MODELS_IMAGE_FOURIER_H
#define PDMP_MODELS_IMAGE_FOURIER_H

#include "models/image/kernels/kernels.h"

typedef struct {
  size_t rows, columns;
  // Of the angles 2 pi k / period. The period is the longer side.
  size_t period;
  const double *cosines, *sines;
} Fourier;

// Columns that lie a power of two apart would compete for the same cache lines.
static inline size_t fourier_stride(size_t rows) {
  return rows + PADDING;
}

// The doubles that the real or the imaginary part of a tile or of its spectrum takes.
static inline size_t fourier_size(const Fourier *fourier) {
  return fourier_stride(fourier->rows) * fourier_stride(fourier->columns);
}

// A spectrum is transposed and in bit-reversed order, which a product of two does not mind. Both
// directions overwrite their source, and neither divides by the size.
void fourier_transform(const ImageKernels *kernels, const Fourier *fourier, bool inverse,
                       Complexes in, Complexes out);

#endif
