// The Cholesky decomposition, and systems with its root. Kernels run on to the end of a vector,
// where one of their two arguments is still, or always, 0.
#include <math.h>

#include "dense/dense.h"

bool cholesky(const Kernels *kernels, const Matrix *a, const WorkMatrix *root, Pacer *pacer) {
  for (size_t first = 0; first < a->columns; first += BLOCK_COLUMNS) {
    const size_t end = block_end(first, a->columns);
    for (size_t i = 0; i < end; i++) {
      const double *const earlier = work_column(root, i);
      for (size_t j = i > first ? i : first; j < end; j++) {
        double *const column = work_column(root, j);
        const double rest = matrix_column(a, j)[i] - kernels->dot(i, earlier, column);
        if (i == j && !(rest > 0)) {
          return false;
        }
        column[i] = i == j ? sqrt(rest) : rest / earlier[i];
      }
      pace(pacer, BLOCK_COLUMNS * i);
    }
  }
  return true;
}

void back_substitute(const Kernels *kernels, const Matrix *root, const WorkMatrix *x,
                     Pacer *pacer) {
  for (size_t first = 0; first < x->columns; first += BLOCK_COLUMNS) {
    const size_t end = block_end(first, x->columns);
    for (size_t i = root->columns; i-- > 0;) {
      const double *const column = matrix_column(root, i);
      for (size_t j = first; j < end; j++) {
        double *const solution = work_column(x, j);
        const double value = solution[i] / column[i];
        kernels->add_scaled(i, -value, column, solution);
        solution[i] = value;
      }
      pace(pacer, (end - first) * i);
    }
  }
}

void forward_substitute(const Kernels *kernels, const Matrix *root, const Matrix *b,
                        const WorkMatrix *x, Pacer *pacer) {
  for (size_t first = 0; first < x->columns; first += BLOCK_COLUMNS) {
    const size_t end = block_end(first, x->columns);
    for (size_t i = 0; i < root->columns; i++) {
      const double *const column = matrix_column(root, i);
      for (size_t j = first; j < end; j++) {
        double *const solution = work_column(x, j);
        solution[i] = (matrix_column(b, j)[i] - kernels->dot(i, column, solution)) / column[i];
      }
      pace(pacer, (end - first) * i);
    }
  }
}
