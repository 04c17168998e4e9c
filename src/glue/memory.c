#include "glue/memory.h"

void keep_alive(SEXP owner, SEXP object) {
  PROTECT(object);
  R_SetExternalPtrProtected(owner, Rf_cons(object, R_ExternalPtrProtected(owner)));
  UNPROTECT(1);
}

void *take_memory(SEXP owner, size_t count, size_t size) {
  if ((double)count * (double)size > 0.5 * (double)R_XLEN_T_MAX) {
    fail("The problem needs more memory than R can address.");
  }
  const size_t bytes = count * size + 2 * (size_t)ALIGNMENT;
  unsigned char *start = NULL;
  if (Rf_isNull(owner)) {
    start = (unsigned char *)R_alloc(bytes, 1);
  } else {
    SEXP block = Rf_allocVector(RAWSXP, (R_xlen_t)bytes);
    keep_alive(owner, block);
    start = RAW(block);
  }
  memset(start, 0, bytes);
  return start + (ALIGNMENT - (uintptr_t)start % ALIGNMENT);
}

double *take_vector(SEXP owner, const double *values, size_t length) {
  double *const copy = take_memory(owner, padded(length), sizeof(double));
  if (values) {
    memcpy(copy, values, length * sizeof(double));
  }
  return copy;
}

Matrix take_matrix(SEXP owner, const double *values, size_t rows, size_t columns) {
  double *const copy = take_vector(owner, NULL, padded(rows) * columns);
  for (size_t j = 0; j < columns; j++) {
    memcpy(copy + j * padded(rows), values + j * rows, rows * sizeof(double));
  }
  return (Matrix){rows, columns, copy};
}

LinearMap take_map(SEXP owner, SEXP value, const char *name, size_t rows, size_t columns) {
  LinearMap map = {.rows = rows, .columns = columns};
  if (rows == columns && !Rf_isMatrix(value)) {
    map.diagonal = take_vector(owner, as_doubles(value, name, rows), rows);
    return map;
  }
  const double *const values = as_doubles(value, name, rows * columns);
  double *const transposed = take_vector(owner, NULL, padded(columns) * rows);
  for (size_t j = 0; j < columns; j++) {
    for (size_t i = 0; i < rows; i++) {
      transposed[i * padded(columns) + j] = values[j * rows + i];
    }
  }
  map.dense = take_matrix(owner, values, rows, columns);
  map.transposed = (Matrix){columns, rows, transposed};
  return map;
}
