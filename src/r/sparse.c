#include "r/sparse.h"

#include <limits.h>

#include "r/memory.h"

const int *indices_field(SEXP list, const char *name, size_t length, size_t end) {
  SEXP value = field(list, name);
  if (TYPEOF(value) != INTSXP || (size_t)Rf_xlength(value) != length) {
    fail_damaged(name, "integers, as many as the model needs");
  }
  const int *const indices = INTEGER(value);
  for (size_t i = 0; i < length; i++) {
    if (indices[i] < 0 || (size_t)indices[i] >= end) {
      fail_damaged(name, "positions within the model");
    }
  }
  return indices;
}

Sparse as_sparse(SEXP value, const char *name) {
  const size_t rows = count_field(value, "rows", 0, INT_MAX - 2);
  const size_t entries = (size_t)Rf_xlength(field(value, "index"));
  const size_t ends = (size_t)Rf_xlength(field(value, "starts"));
  const int *const starts = indices_field(value, "starts", ends, entries + 1);
  bool whole = ends > 0 && starts[0] == 0 && (size_t)starts[ends - 1] == entries;
  for (size_t j = 1; whole && j < ends; j++) {
    whole = starts[j - 1] <= starts[j];
  }
  if (!whole) {
    fail_damaged(name, "a sparse matrix");
  }
  return (Sparse){rows, ends - 1, starts, indices_field(value, "index", entries, rows),
                  doubles_field(value, "values", entries)};
}

Sparse as_lower_triangle(SEXP value, const char *name) {
  const Sparse matrix = as_sparse(value, name);
  bool whole = matrix.rows == matrix.columns;
  for (size_t j = 0; whole && j < matrix.columns; j++) {
    const int first = matrix.starts[j];
    whole = first < matrix.starts[j + 1] && (size_t)matrix.index[first] == j;
    for (int at = first + 1; whole && at < matrix.starts[j + 1]; at++) {
      whole = matrix.index[at - 1] < matrix.index[at];
    }
  }
  if (!whole) {
    fail_damaged(name, "a sparse lower triangle");
  }
  return matrix;
}

Sparse take_transpose(SEXP owner, const Sparse *matrix) {
  const size_t entries = sparse_entries(matrix);
  const SparseArrays out = {take_memory(owner, matrix->rows + 2, sizeof(int)),
                            take_memory(owner, entries + 1, sizeof(int)),
                            take_vector(owner, NULL, entries)};
  Pacer pacer = new_pacer();
  return sparse_transpose(matrix, &out, &pacer);
}
