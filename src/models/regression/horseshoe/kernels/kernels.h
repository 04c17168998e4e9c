// The matrix operations of a collapsed horseshoe, in double and in single precision.
//
// They work with M = diag(diagonal) + X diag(weights) X' and its lower triangular root L, where
// L L' = M. Matrices are in the precision of the table, and vectors are always doubles.
#ifndef PDMP_MODELS_REGRESSION_HORSESHOE_KERNELS_KERNELS_H
#define PDMP_MODELS_REGRESSION_HORSESHOE_KERNELS_KERNELS_H

#include "simd/kernels.h"

// Each column is filled with zeros up to aligned_length(rows), and the next begins `stride` numbers
// after it. Finite columns follow, up to a padded count.
typedef struct {
  size_t rows, columns, stride;
  const void *values;
} Columns;

// For numbers of `size` bytes.
static inline size_t aligned_length(size_t length, size_t size) {
  return divide_up(length * size, ALIGNMENT) * ALIGNMENT / size;
}

// A `factor` has a column for each row of X, which holds that column of L and then that of L'^-1.
// Work space follows.
static inline size_t factor_bytes(size_t rows, size_t size) {
  const size_t length = aligned_length(rows, size);
  return 3 * length * length * size;
}

static inline Columns root_in(const void *factor, size_t rows, size_t size) {
  return (Columns){rows, rows, 2 * aligned_length(rows, size), factor};
}

static inline Columns inverse_in(const void *factor, size_t rows, size_t size) {
  return root_in((const char *)factor + aligned_length(rows, size) * size, rows, size);
}

// Kernels keep some columns on the stack.
enum { MOST_COLLAPSED_ROWS = 320 };

typedef struct {
  // Finds L, and L'^-1 if it `inverts`. It returns false unless the square of each diagonal element
  // of L is above `least_share` of that of M. Rounding errors grow as that share falls.
  bool (*factorise)(const Columns *x, const double *weights, const double *diagonal,
                    double least_share, bool inverts, void *factor);
  // After that has inverted: x'M^-1 x for each column x, and the diagonal of M^-1.
  void (*inverse_forms)(const Columns *x, void *factor, double *forms, double *diagonal);
  // X w and X'a.
  void (*times)(const Columns *x, const double *w, double *out);
  void (*transposed_times)(const Columns *x, const double *a, double *out);
} GramKernels;

DECLARE_KERNELS(GramKernels, gram_kernels)
DECLARE_KERNELS(GramKernels, single_gram_kernels)

// What the slopes' scales decide, in arrays that are aligned and padded.
typedef struct {
  size_t count;
  const double *precision;
  double df, log_global, log_slab;
  const double *log_locals;
  // Of each slope: its prior variance, and the share of its prior precision that comes from its
  // local scale and not from the slab. Then the gradient of the local scales' prior potential.
  double *variances, *local_shares, *prior_gradient;
} LocalScales;

// Fills the last three, and returns that potential.
typedef double (*ScalesKernel)(const LocalScales *scales);

DECLARE_KERNELS(ScalesKernel, local_scales_kernel)

#endif
