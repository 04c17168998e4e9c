#include "glue/memory.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

#include "glue/entry_points.h"

static unsigned char *aligned(unsigned char *start) {
  return start + (ALIGNMENT - (uintptr_t)start % ALIGNMENT);
}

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
  return aligned(start);
}

double *take_vector(SEXP owner, const double *values, size_t length) {
  double *const copy = take_memory(owner, padded(length), sizeof(double));
  if (values) {
    memcpy(copy, values, length * sizeof(double));
  }
  return copy;
}

double *take_field(SEXP owner, SEXP list, const char *name, size_t length) {
  return take_vector(owner, doubles_field(list, name, length), length);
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

static SEXP workspace_tag(void) {
  return Rf_install("pdmpsplit_workspace");
}

SEXP pdmp_new_workspace(void) {
  SEXP head = PROTECT(Rf_cons(R_NilValue, R_NilValue));
  SEXP workspace = R_MakeExternalPtr(NULL, workspace_tag(), head);
  UNPROTECT(1);
  return workspace;
}

Pool open_pool(SEXP workspace) {
  if (Rf_isNull(workspace)) {
    return (Pool){R_NilValue};
  }
  if (TYPEOF(workspace) != EXTPTRSXP || R_ExternalPtrTag(workspace) != workspace_tag()) {
    fail("The `workspace` is not open.");
  }
  return (Pool){R_ExternalPtrProtected(workspace)};
}

// A sweep over many megabytes of small pages keeps missing the cache of addresses.
static void prefer_huge_pages(SEXP block) {
#ifdef MADV_HUGEPAGE
  const size_t page = (size_t)1 << 21;
  const size_t size = (size_t)Rf_xlength(block);
  const size_t skipped = page - (uintptr_t)RAW(block) % page;
  if (size >= skipped + page) {
    (void)madvise(RAW(block) + skipped, (size - skipped) / page * page, MADV_HUGEPAGE);
  }
#else
  (void)block;
#endif
}

// The block is zero from byte `filled` on, and the caller fills what lies before.
static void *next_block(Pool *pool, size_t bytes, size_t filled) {
  if (Rf_isNull(pool->last_taken)) {
    return take_memory(R_NilValue, bytes, 1);
  }
  if (Rf_isNull(CDR(pool->last_taken))) {
    SETCDR(pool->last_taken, Rf_cons(R_NilValue, R_NilValue));
  }
  SEXP cell = pool->last_taken = CDR(pool->last_taken);
  const R_xlen_t size = (R_xlen_t)(bytes + 2 * (size_t)ALIGNMENT);
  if (Rf_xlength(CAR(cell)) < size) {
    SETCAR(cell, Rf_allocVector(RAWSXP, size));
    prefer_huge_pages(CAR(cell));
  }
  unsigned char *const start = aligned(RAW(CAR(cell)));
  memset(start + filled, 0, bytes + ALIGNMENT - filled);
  return start;
}

void *pool_memory(Pool *pool, size_t bytes) {
  return next_block(pool, bytes, 0);
}

double *pool_vector(Pool *pool, const double *values, size_t length) {
  const size_t filled = values ? length * sizeof(double) : 0;
  double *const copy = next_block(pool, padded(length) * sizeof(double), filled);
  if (values) {
    memcpy(copy, values, filled);
  }
  return copy;
}
