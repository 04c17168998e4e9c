// Matrix decompositions that can be interrupted, which LAPACK's cannot.
#ifndef PDMP_DENSE_DENSE_H
#define PDMP_DENSE_DENSE_H

#include "simd/algebra.h"
#include "simd/pacer.h"

// A Matrix that may be written to.
typedef struct {
  size_t rows, columns;
  double *values;
} WorkMatrix;

static inline double *work_column(const WorkMatrix *matrix, size_t j) {
  return matrix->values + j * padded(matrix->rows);
}

// This many columns stay in the cache while another matrix passes over them.
enum { BLOCK_COLUMNS = 16 };

static inline size_t block_end(size_t first, size_t columns) {
  return columns - first < BLOCK_COLUMNS ? columns : first + BLOCK_COLUMNS;
}

// The last aligned place at or before k.
static inline size_t aligned_start(size_t k) {
  return k / PADDING * PADDING;
}

// Householder reflector k is I - v v', where v is 0 before element k. The columns v of a matrix of
// `reflectors` stand for their product Q, with the first on the left.
static inline void reflect_from(const Kernels *kernels, size_t n, size_t k, const double *v,
                                double *x) {
  const size_t start = aligned_start(k);
  kernels->reflect(n - start, v + start, x + start);
}

// Makes v the reflector k that clears x after element k, and returns what that element becomes.
double make_reflector(const Kernels *kernels, size_t n, size_t k, const double *x, double *v);

// These make x into Q x or Q'x.
void reflect_vector(const Kernels *kernels, const Matrix *reflectors, bool transposed, double *x);
void reflect_columns(const Kernels *kernels, const Matrix *reflectors, bool transposed,
                     const WorkMatrix *x, Pacer *pacer);

// Makes `a` the R of its QR decomposition, and returns the number of `reflectors`, for which there
// must be min(rows, columns) columns. A column gets none, and is not `independent`, if those before
// it leave less than `tolerance` of its length.
size_t householder_qr(const Kernels *kernels, const WorkMatrix *a, double tolerance,
                      const WorkMatrix *reflectors, int *independent, Pacer *pacer);

// Fills the zeros of `root` with the upper triangular R of R'R = a, from the upper triangle of a.
// False unless a is positive definite.
bool cholesky(const Kernels *kernels, const Matrix *a, const WorkMatrix *root, Pacer *pacer);

// With an upper triangular `root`: makes x into root^-1 x, or fills the zeros of x with root'^-1 b.
void back_substitute(const Kernels *kernels, const Matrix *root, const WorkMatrix *x, Pacer *pacer);
void forward_substitute(const Kernels *kernels, const Matrix *root, const Matrix *b,
                        const WorkMatrix *x, Pacer *pacer);

// The singular value decomposition U diag(values) V' of a finite matrix with no more columns than
// rows. U is not formed. All arrays but `a` and `y` start as zeros.
typedef struct {
  WorkMatrix a;          // is overwritten
  double *y;             // becomes U'y, for a square U
  double *values;        // in no order
  WorkMatrix v;          // square
  WorkMatrix reflectors; // work space of the size of v
  double *work[3];       // and of the length of a column of a
} Svd;

// False if the iteration did not converge.
bool decompose_singular(const Kernels *kernels, const Svd *svd, Pacer *pacer);

#endif
