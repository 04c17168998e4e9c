// Vector operations for the samplers: plain loops for the few coordinates where a call costs more
// than it saves, and the kernels otherwise.
#ifndef PDMP_SIMD_ALGEBRA_H
#define PDMP_SIMD_ALGEBRA_H

#include <string.h>

#include "simd/kernels.h"

enum { SHORT_VECTOR = 3 };

// It copies the padding too, which R's vectors do not have.
static inline void vector_copy(size_t n, const double *x, double *out) {
  if (n == 1) {
    out[0] = x[0];
  } else {
    memcpy(out, x, padded(n) * sizeof(double));
  }
}

static inline void vector_scale(size_t n, double factor, const double *x, double *out) {
  for (size_t i = 0; i < n; i++) {
    out[i] = factor * x[i];
  }
}

static inline void vector_add_scaled(const Kernels *kernels, size_t n, double factor,
                                     const double *x, double *y) {
  if (n > SHORT_VECTOR) {
    kernels->add_scaled(n, factor, x, y);
    return;
  }
  for (size_t i = 0; i < n; i++) {
    y[i] += factor * x[i];
  }
}

static inline void vector_multiply(const Kernels *kernels, size_t n, const double *a,
                                   const double *b, double *out) {
  if (n > SHORT_VECTOR) {
    kernels->multiply(n, a, b, out);
    return;
  }
  for (size_t i = 0; i < n; i++) {
    out[i] = a[i] * b[i];
  }
}

static inline double vector_dot(const Kernels *kernels, size_t n, const double *a,
                                const double *b) {
  if (n > SHORT_VECTOR) {
    return kernels->dot(n, a, b);
  }
  double sum = 0;
  for (size_t i = 0; i < n; i++) {
    sum += a[i] * b[i];
  }
  return sum;
}

static inline void vector_update_moments(const Kernels *kernels, size_t n, double share,
                                         const double *x, double *mean, double *squares) {
  if (n > SHORT_VECTOR) {
    kernels->update_moments(n, share, x, mean, squares);
    return;
  }
  for (size_t i = 0; i < n; i++) {
    const double gap = x[i] - mean[i];
    mean[i] += share * gap;
    squares[i] += (1 - share) * gap * gap;
  }
}

// A linear map: a diagonal, or else a dense matrix kept beside its transpose.
typedef struct {
  size_t rows, columns;
  const double *diagonal;
  Matrix dense, transposed;
} LinearMap;

static inline void map_times(const Kernels *kernels, const LinearMap *map, const double *x,
                             double *out) {
  if (map->diagonal) {
    vector_multiply(kernels, map->rows, map->diagonal, x, out);
  } else {
    kernels->matrix_times(&map->dense, x, out);
  }
}

#endif
