// Reflectors and the QR decomposition.
#include <float.h>
#include <math.h>

#include "dense/dense.h"

// Fills v with x from element k on, over its length, and returns that. Squares neither overflow nor
// underflow, and a length that has lost digits to underflow counts as 0.
static double normalise(const Kernels *kernels, size_t n, size_t k, const double *x, double *v) {
  double largest = 0;
  for (size_t i = k; i < n; i++) {
    largest = fabs(x[i]) > largest || isnan(x[i]) ? fabs(x[i]) : largest;
  }
  memset(v, 0, n * sizeof(double));
  if (largest < DBL_MIN / DBL_EPSILON) {
    return 0;
  }
  vector_scale(n - k, 1 / largest, x + k, v + k);
  const double length = sqrt(kernels->dot(n, v, v));
  vector_scale(n - k, 1 / length, v + k, v + k);
  return largest * length;
}

double make_reflector(const Kernels *kernels, size_t n, size_t k, const double *x, double *v) {
  const double length = normalise(kernels, n, k, x, v);
  if (length == 0) {
    return 0;
  }
  const double sign = copysign(1, v[k]);
  v[k] += sign;
  vector_scale(n - k, 1 / sqrt(fabs(v[k])), v + k, v + k);
  return -sign * length;
}

void reflect_vector(const Kernels *kernels, const Matrix *reflectors, bool transposed, double *x) {
  for (size_t i = 0; i < reflectors->columns; i++) {
    const size_t k = transposed ? i : reflectors->columns - 1 - i;
    reflect_from(kernels, reflectors->rows, k, matrix_column(reflectors, k), x);
  }
}

void reflect_columns(const Kernels *kernels, const Matrix *reflectors, bool transposed,
                     const WorkMatrix *x, Pacer *pacer) {
  for (size_t first = 0; first < x->columns; first += BLOCK_COLUMNS) {
    const size_t end = block_end(first, x->columns);
    for (size_t i = 0; i < reflectors->columns; i++) {
      const size_t k = transposed ? i : reflectors->columns - 1 - i;
      for (size_t j = first; j < end; j++) {
        reflect_from(kernels, x->rows, k, matrix_column(reflectors, k), work_column(x, j));
      }
      pace(pacer, (end - first) * x->rows);
    }
  }
}

size_t householder_qr(const Kernels *kernels, const WorkMatrix *a, double tolerance,
                      const WorkMatrix *reflectors, int *independent, Pacer *pacer) {
  const size_t rows = a->rows;
  size_t rank = 0;
  for (size_t first = 0; first < a->columns; first += BLOCK_COLUMNS) {
    const size_t end = block_end(first, a->columns);
    reflect_columns(kernels, &(Matrix){rows, rank, reflectors->values}, true,
                    &(WorkMatrix){rows, end - first, work_column(a, first)}, pacer);
    for (size_t j = first; j < end && rank < rows; j++) {
      double *const column = work_column(a, j);
      double *const v = work_column(reflectors, rank);
      const double least = tolerance > 0 ? tolerance * normalise(kernels, rows, 0, column, v) : -1;
      const double pivot = make_reflector(kernels, rows, rank, column, v);
      memset(column + rank, 0, (rows - rank) * sizeof(double));
      independent[j] = !(fabs(pivot) <= least);
      if (independent[j]) {
        for (size_t later = j + 1; later < end; later++) {
          reflect_from(kernels, rows, rank, v, work_column(a, later));
        }
        column[rank++] = pivot;
      }
      pace(pacer, BLOCK_COLUMNS * rows);
    }
  }
  return rank;
}
