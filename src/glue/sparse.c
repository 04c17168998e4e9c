// Sparse matrix algebra for set-up: see R/base-sparse.R.
#include "r/sparse.h"

#include <limits.h>

#include "glue/entry_points.h"
#include "sparse/colouring.h"
#include "sparse/ordering.h"

static int *take_ints(size_t count) {
  return take_memory(R_NilValue, count + 1, sizeof(int));
}

static SEXP zeros(size_t count) {
  SEXP result = PROTECT(Rf_allocVector(REALSXP, (R_xlen_t)count));
  clear_memory(REAL(result), count * sizeof(double));
  UNPROTECT(1);
  return result;
}

// A triangle of zeros for the second pass to fill, from the lengths that the first left in `out`.
static SEXP new_triangle(size_t size, size_t entries, SparseArrays *out) {
  const char *names[] = {"rows", "starts", "index", "values", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(result, 0, Rf_ScalarInteger((int)size));
  SET_VECTOR_ELT(result, 1, Rf_allocVector(INTSXP, (R_xlen_t)size + 1));
  SET_VECTOR_ELT(result, 2, Rf_allocVector(INTSXP, (R_xlen_t)entries));
  SET_VECTOR_ELT(result, 3, zeros(entries));
  int *const starts = INTEGER(VECTOR_ELT(result, 1));
  starts[0] = 0;
  for (size_t j = 0; j < size; j++) {
    starts[j + 1] = starts[j] + out->starts[j];
    out->starts[j] = starts[j];
  }
  out->index = INTEGER(VECTOR_ELT(result, 2));
  out->values = REAL(VECTOR_ELT(result, 3));
  UNPROTECT(1);
  return result;
}

SEXP pdmp_sparse_product(SEXP matrix, SEXP x, SEXP transposed) {
  const Sparse a = as_sparse(matrix, "matrix");
  const bool flipped = Rf_asLogical(transposed) == TRUE;
  const double *const values = as_doubles(x, "x", flipped ? a.rows : a.columns);
  SEXP result = PROTECT(zeros(flipped ? a.columns : a.rows));
  Pacer pacer = new_pacer();
  sparse_add_product(&a, flipped, values, REAL(result), &pacer);
  UNPROTECT(1);
  return result;
}

SEXP pdmp_sparse_gram(SEXP matrix, SEXP weights, SEXP most_entries) {
  const Sparse a = as_sparse(matrix, "matrix");
  const double *const w = as_doubles(weights, "weights", a.columns);
  const size_t most = as_count(most_entries, "most", 0, INT_MAX);
  Pacer pacer = new_pacer();
  const Sparse transposed = take_transpose(R_NilValue, &a);
  const GramTask task = {take_transpose(R_NilValue, &transposed), transposed, w,
                         take_vector(R_NilValue, NULL, a.rows)};
  SparseArrays out = {.starts = take_ints(a.rows)};
  const size_t entries = sparse_gram(&task, most, &out, take_ints(2 * a.rows), &pacer);
  if (entries > most) {
    return R_NilValue;
  }
  SEXP result = PROTECT(new_triangle(a.rows, entries, &out));
  sparse_gram(&task, most, &out, take_ints(2 * a.rows), &pacer);
  UNPROTECT(1);
  return result;
}

SEXP pdmp_fill_reducing_order(SEXP matrix) {
  const Sparse lower = as_lower_triangle(matrix, "matrix");
  SEXP result = PROTECT(Rf_allocVector(INTSXP, (R_xlen_t)lower.columns));
  Pacer pacer = new_pacer();
  minimum_degree_order(&lower, INTEGER(result), take_memory(R_NilValue, ordering_bytes(&lower), 1),
                       &pacer);
  UNPROTECT(1);
  return result;
}

SEXP pdmp_colour_columns(SEXP matrix, SEXP hubs) {
  const Sparse lower = as_lower_triangle(matrix, "matrix");
  const Sparse upper = take_transpose(R_NilValue, &lower);
  const int *const is_hub = indices_field(hubs, "is_hub", lower.columns, 2);
  SEXP result = PROTECT(Rf_allocVector(INTSXP, (R_xlen_t)lower.columns));
  int count = 0;
  for (size_t j = 0; j < lower.columns; j++) {
    INTEGER(result)[j] = is_hub[j] ? count++ : -1;
  }
  Pacer pacer = new_pacer();
  colour_columns(&lower, &upper, INTEGER(result), take_ints(lower.columns), &pacer);
  UNPROTECT(1);
  return result;
}

SEXP pdmp_cholesky_pattern(SEXP matrix, SEXP most_entries) {
  const Sparse lower = as_lower_triangle(matrix, "matrix");
  const size_t size = lower.columns;
  const size_t most = as_count(most_entries, "most", 0, INT_MAX);
  Pacer pacer = new_pacer();
  const Sparse upper = take_transpose(R_NilValue, &lower);
  SparseArrays out = {.starts = take_ints(size)};
  const size_t entries = cholesky_pattern(&upper, most, &out, take_ints(2 * size), &pacer);
  if (entries > most) {
    return R_NilValue;
  }
  SEXP result = PROTECT(new_triangle(size, entries, &out));
  cholesky_pattern(&upper, most, &out, take_ints(2 * size), &pacer);
  UNPROTECT(1);
  return result;
}

SEXP pdmp_sparse_cholesky(SEXP parts) {
  Factorisation task = {.h = as_lower_triangle(field(parts, "h"), "h"),
                        .p = as_lower_triangle(field(parts, "p"), "p"),
                        .pattern = as_lower_triangle(field(parts, "pattern"), "pattern")};
  const size_t size = task.pattern.columns;
  if (task.h.columns != size || task.p.columns != size) {
    fail_damaged("pattern", "of the size of the matrix");
  }
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"factor", "schur", ""}));
  task.factor = REAL(SET_VECTOR_ELT(result, 0, zeros(sparse_entries(&task.pattern))));
  task.schur = REAL(SET_VECTOR_ELT(result, 1, zeros(sparse_entries(&task.pattern))));
  task.segment = indices_field(parts, "segment", size, size + 1);
  task.work = take_vector(R_NilValue, NULL, 2 * size);
  task.links = take_ints(3 * size);
  Pacer pacer = new_pacer();
  const bool positive = sparse_cholesky(&task, &pacer);
  UNPROTECT(1);
  return positive ? result : R_NilValue;
}

SEXP pdmp_sparse_solve(SEXP triangle, SEXP x, SEXP transposed) {
  const Sparse lower = as_lower_triangle(triangle, "triangle");
  SEXP result = PROTECT(Rf_duplicate(x));
  Pacer pacer = new_pacer();
  sparse_solve(&lower, Rf_asLogical(transposed) == TRUE, as_doubles(result, "x", lower.columns),
               &pacer);
  UNPROTECT(1);
  return result;
}
