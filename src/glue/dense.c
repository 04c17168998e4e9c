// Matrix algebra for set-up and warm-up. BLAS and LAPACK cannot be interrupted, and those that R
// ships with are slower than the kernels.
#include "dense/dense.h"

#include <math.h>

#include "glue/entry_points.h"

static WorkMatrix take_zeros(size_t rows, size_t columns) {
  return (WorkMatrix){rows, columns, take_vector(R_NilValue, NULL, padded(rows) * columns)};
}

// A copy of an R matrix, or of a vector as a column, with zeros below it up to `height` rows.
static WorkMatrix take_work(SEXP value, size_t rows, size_t height, Pacer *pacer) {
  const size_t columns = (size_t)Rf_ncols(value);
  const double *const values = as_doubles(value, "matrix", rows * columns);
  const WorkMatrix work = take_zeros(height, columns);
  for (size_t j = 0; j < columns; j++) {
    memcpy(work_column(&work, j), values + j * rows, rows * sizeof(double));
    pace(pacer, rows);
  }
  return work;
}

static Matrix read_matrix(SEXP value, size_t rows, size_t columns) {
  return take_matrix(R_NilValue, as_doubles(value, "matrix", rows * columns), rows, columns);
}

// The first rows and columns.
static SEXP as_r_matrix(const WorkMatrix *work, size_t rows, size_t columns, Pacer *pacer) {
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, (int)rows, (int)columns));
  for (size_t j = 0; rows > 0 && j < columns; j++) {
    memcpy(REAL(result) + j * rows, work_column(work, j), rows * sizeof(double));
    pace(pacer, rows);
  }
  UNPROTECT(1);
  return result;
}

// A strip of the left matrix stays in the cache while the right one passes over it.
SEXP pdmp_product(SEXP left, SEXP right, SEXP backend) {
  enum { STRIP_ROWS = 64 };
  const Kernels *const kernels = read_kernels(backend);
  const size_t rows = (size_t)Rf_nrows(left);
  const size_t inner = (size_t)Rf_ncols(left);
  const size_t columns = (size_t)Rf_ncols(right);
  const double *const matrix = as_doubles(left, "left", rows * inner);
  const double *const values = as_doubles(right, "right", inner * columns);
  WorkMatrix strip = take_zeros(smaller(rows, STRIP_ROWS), inner);
  double *const column = take_vector(R_NilValue, NULL, STRIP_ROWS);
  Pacer pacer = new_pacer();
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, (int)rows, (int)columns));
  for (size_t first = 0; first < rows; first += STRIP_ROWS) {
    strip.rows = smaller(rows - first, STRIP_ROWS);
    for (size_t k = 0; k < inner; k++) {
      memcpy(work_column(&strip, k), matrix + k * rows + first, strip.rows * sizeof(double));
    }
    for (size_t j = 0; j < columns; j++) {
      kernels->matrix_times(&(Matrix){strip.rows, inner, strip.values}, values + j * inner, column);
      memcpy(REAL(result) + j * rows + first, column, strip.rows * sizeof(double));
      pace(&pacer, STRIP_ROWS * (inner + 1));
    }
  }
  UNPROTECT(1);
  return result;
}

SEXP pdmp_householder_qr(SEXP matrix, SEXP tolerance, SEXP backend) {
  Pacer pacer = new_pacer();
  const size_t rows = (size_t)Rf_nrows(matrix);
  const WorkMatrix a = take_work(matrix, rows, rows, &pacer);
  const WorkMatrix reflectors = take_zeros(rows, smaller(rows, a.columns));
  int *const independent = take_memory(R_NilValue, a.columns, sizeof(int));
  const size_t rank =
      householder_qr(read_kernels(backend), &a, as_number(tolerance, "tolerance", 0, 1),
                     &reflectors, independent, &pacer);
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"reflectors", "r", "independent", ""}));
  SET_VECTOR_ELT(result, 0, as_r_matrix(&reflectors, rows, rank, &pacer));
  SET_VECTOR_ELT(result, 1, as_r_matrix(&a, rank, a.columns, &pacer));
  SET_VECTOR_ELT(result, 2, Rf_allocVector(LGLSXP, (R_xlen_t)a.columns));
  memcpy(LOGICAL(VECTOR_ELT(result, 2)), independent, a.columns * sizeof(int));
  UNPROTECT(1);
  return result;
}

SEXP pdmp_reflect(SEXP reflectors, SEXP x, SEXP transposed, SEXP backend) {
  Pacer pacer = new_pacer();
  const size_t rows = (size_t)Rf_nrows(reflectors);
  const Matrix q = take_reflectors(R_NilValue, reflectors);
  const WorkMatrix work = take_work(x, rows, rows, &pacer);
  reflect_columns(read_kernels(backend), &q, Rf_asLogical(transposed) == TRUE, &work, &pacer);
  return as_r_matrix(&work, rows, work.columns, &pacer);
}

// NULL unless the matrix is positive definite.
SEXP pdmp_cholesky(SEXP matrix, SEXP backend) {
  Pacer pacer = new_pacer();
  const size_t size = (size_t)Rf_nrows(matrix);
  const Matrix a = read_matrix(matrix, size, size);
  const WorkMatrix root = take_zeros(size, size);
  return cholesky(read_kernels(backend), &a, &root, &pacer) ? as_r_matrix(&root, size, size, &pacer)
                                                            : R_NilValue;
}

SEXP pdmp_solve_triangular(SEXP triangle, SEXP right, SEXP transposed, SEXP backend) {
  Pacer pacer = new_pacer();
  const size_t size = (size_t)Rf_nrows(triangle);
  const Matrix root = read_matrix(triangle, size, size);
  if (Rf_asLogical(transposed) == TRUE) {
    const Matrix b = read_matrix(right, size, (size_t)Rf_ncols(right));
    const WorkMatrix x = take_zeros(size, b.columns);
    forward_substitute(read_kernels(backend), &root, &b, &x, &pacer);
    return as_r_matrix(&x, size, x.columns, &pacer);
  }
  const WorkMatrix x = take_work(right, size, size, &pacer);
  back_substitute(read_kernels(backend), &root, &x, &pacer);
  return as_r_matrix(&x, size, x.columns, &pacer);
}

static bool all_finite(size_t count, const double *values, Pacer *pacer) {
  size_t i = 0;
  for (; i < count && isfinite(values[i]); i++) {
    pace(pacer, 1);
  }
  return i == count;
}

// Rows of zeros make a wide matrix square.
SEXP pdmp_singular_values(SEXP matrix, SEXP y, SEXP backend) {
  Pacer pacer = new_pacer();
  const size_t rows = (size_t)Rf_nrows(matrix);
  const size_t size = (size_t)Rf_ncols(matrix);
  const size_t height = rows > size ? rows : size;
  const WorkMatrix values = take_zeros(size, 1);
  const WorkMatrix rotated = take_work(y, rows, height, &pacer);
  const WorkMatrix work = take_zeros(height, 3);
  const Svd svd = {.a = take_work(matrix, rows, height, &pacer),
                   .y = rotated.values,
                   .values = values.values,
                   .v = take_zeros(size, size),
                   .reflectors = take_zeros(size, size),
                   .work = {work_column(&work, 0), work_column(&work, 1), work_column(&work, 2)}};
  if (size == 0 || !all_finite(rows * size, REAL(matrix), &pacer) ||
      !decompose_singular(read_kernels(backend), &svd, &pacer)) {
    fail("The target's scales are too extreme for double precision. Rescale its variables.");
  }
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"d", "v", "y", ""}));
  SET_VECTOR_ELT(result, 0, as_r_matrix(&values, size, 1, &pacer));
  SET_VECTOR_ELT(result, 1, as_r_matrix(&svd.v, size, size, &pacer));
  SET_VECTOR_ELT(result, 2, as_r_matrix(&rotated, height, 1, &pacer));
  UNPROTECT(1);
  return result;
}
