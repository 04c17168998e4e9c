// The warm-up's matrix products. The BLAS that R ships with is some 20 times slower than the
// kernel.
#include "glue/entry_points.h"
#include "glue/machine.h"
#include "glue/memory.h"

SEXP pdmp_product(SEXP left, SEXP right, SEXP backend) {
  const Kernels *const kernels = kernels_named(as_string(backend, "pdmpsplit.backend"));
  const size_t rows = (size_t)Rf_nrows(left);
  const size_t inner = (size_t)Rf_ncols(left);
  const size_t columns = (size_t)Rf_ncols(right);
  const Matrix matrix =
      take_matrix(R_NilValue, as_doubles(left, "left", rows * inner), rows, inner);
  const double *const values = as_doubles(right, "right", inner * columns);
  double *const column = take_vector(R_NilValue, NULL, rows);
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, (int)rows, (int)columns));
  for (size_t j = 0; j < columns; j++) {
    if (j % 64 == 0) {
      R_CheckUserInterrupt();
    }
    kernels->matrix_times(&matrix, values + j * inner, column);
    memcpy(REAL(result) + j * rows, column, rows * sizeof(double));
  }
  UNPROTECT(1);
  return result;
}
