#include "r/memory.h"

#include <limits.h>

#ifdef __linux__
#include <sys/mman.h>
#endif

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(start, bytes) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(start, bytes) ((void)0)
#endif

// A block has this much to spare, so that an array in it can have cache lines of its own. The odd
// byte keeps an empty block out of R's pools of small vectors, where the sanitizer's marks would
// outlive it.
enum { SLACK = 2 * ALIGNMENT + 1 };

// The system is slow to page fresh memory in.
enum { PIECE = 1 << 24 };

void clear_memory(void *out, size_t bytes) {
  unsigned char *next = out;
  for (; bytes > PIECE; bytes -= PIECE, next += PIECE) {
    memset(next, 0, PIECE);
    check_interrupt();
  }
  memset(next, 0, bytes);
}

void copy_memory(void *out, const void *from, size_t bytes) {
  size_t done = 0;
  for (; bytes - done > PIECE; done += PIECE) {
    memcpy((unsigned char *)out + done, (const unsigned char *)from + done, PIECE);
    check_interrupt();
  }
  memcpy((unsigned char *)out + done, (const unsigned char *)from + done, bytes - done);
}

// The array of `bytes` in a block. It is zero from byte `filled` on, and the caller fills the rest.
static void *array_in(unsigned char *block, size_t bytes, size_t filled) {
  const size_t skipped = ALIGNMENT - (uintptr_t)block % ALIGNMENT;
  ASAN_UNPOISON_MEMORY_REGION(block, bytes + SLACK);
  clear_memory(block + skipped + filled, bytes + ALIGNMENT - filled);
  // The slack would hide a short overrun from the address sanitizer.
  ASAN_POISON_MEMORY_REGION(block, skipped);
  ASAN_POISON_MEMORY_REGION(block + skipped + bytes, SLACK - skipped);
  return block + skipped;
}

void prefer_huge_pages(void *start, size_t size) {
#ifdef MADV_HUGEPAGE
  const size_t page = (size_t)1 << 21;
  const size_t skipped = page - (uintptr_t)start % page;
  if (size >= skipped + page) {
    (void)madvise((unsigned char *)start + skipped, (size - skipped) / page * page, MADV_HUGEPAGE);
  }
#else
  (void)start;
  (void)size;
#endif
}

SEXP new_doubles(size_t length) {
  SEXP vector = Rf_allocVector(REALSXP, (R_xlen_t)length);
  prefer_huge_pages(REAL(vector), length * sizeof(double));
  return vector;
}

SEXP new_matrix(size_t rows, size_t columns) {
  if (rows > INT_MAX || columns > INT_MAX) {
    fail("The result would have more rows or columns than R allows.");
  }
  SEXP matrix = Rf_allocMatrix(REALSXP, (int)rows, (int)columns);
  prefer_huge_pages(REAL(matrix), rows * columns * sizeof(double));
  return matrix;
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
  const size_t bytes = count * size;
  if (Rf_isNull(owner)) {
    return array_in((unsigned char *)R_alloc(bytes + SLACK, 1), bytes, 0);
  }
  SEXP block = Rf_allocVector(RAWSXP, (R_xlen_t)(bytes + SLACK));
  keep_alive(owner, block);
  return array_in(RAW(block), bytes, 0);
}

static void *take_for_owner(void *owner, size_t count, size_t size) {
  return take_memory(owner, count, size);
}

Allocator allocator_of(SEXP owner) {
  return (Allocator){take_for_owner, owner};
}

Resources resources_of(SEXP owner) {
  return (Resources){allocator_of(owner), allocator_of(R_NilValue), new_pacer()};
}

double *take_vector(SEXP owner, const double *values, size_t length) {
  double *const copy = allocate_vector(allocator_of(owner), length);
  if (values) {
    copy_memory(copy, values, length * sizeof(double));
  }
  return copy;
}

double *take_field(SEXP owner, SEXP list, const char *name, size_t length) {
  return take_vector(owner, doubles_field(list, name, length), length);
}

Matrix take_matrix(SEXP owner, const double *values, size_t rows, size_t columns) {
  double *const copy = take_vector(owner, NULL, padded(rows) * columns);
  Pacer pacer = new_pacer();
  for (size_t j = 0; j < columns; j++) {
    memcpy(copy + j * padded(rows), values + j * rows, rows * sizeof(double));
    pace(&pacer, rows);
  }
  return (Matrix){rows, columns, copy};
}

Matrix take_reflectors(SEXP owner, SEXP value) {
  if (!Rf_isMatrix(value) || Rf_ncols(value) > Rf_nrows(value)) {
    fail("`reflectors` must be a matrix that is not wide. Was this target edited by hand?");
  }
  const size_t rows = (size_t)Rf_nrows(value);
  const size_t columns = (size_t)Rf_ncols(value);
  return take_matrix(owner, as_doubles(value, "reflectors", rows * columns), rows, columns);
}

LinearMap take_map(SEXP owner, SEXP value, const char *name, size_t rows, size_t columns) {
  LinearMap map = {.rows = rows, .columns = columns};
  if (rows == columns && !Rf_isMatrix(value)) {
    map.diagonal = take_vector(owner, as_doubles(value, name, rows), rows);
    return map;
  }
  const double *const values = as_doubles(value, name, rows * columns);
  double *const transposed = take_vector(owner, NULL, padded(columns) * rows);
  Pacer pacer = new_pacer();
  for (size_t j = 0; j < columns; j++) {
    for (size_t i = 0; i < rows; i++) {
      transposed[i * padded(columns) + j] = values[j * rows + i];
    }
    pace(&pacer, rows);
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

static void *next_block(Pool *pool, size_t bytes, size_t filled) {
  if (Rf_isNull(pool->last_taken)) {
    return take_memory(R_NilValue, bytes, 1);
  }
  if (Rf_isNull(CDR(pool->last_taken))) {
    SETCDR(pool->last_taken, Rf_cons(R_NilValue, R_NilValue));
  }
  SEXP cell = pool->last_taken = CDR(pool->last_taken);
  const R_xlen_t size = (R_xlen_t)(bytes + SLACK);
  if (Rf_xlength(CAR(cell)) < size) {
    SETCAR(cell, Rf_allocVector(RAWSXP, size));
    prefer_huge_pages(RAW(CAR(cell)), (size_t)size);
  }
  return array_in(RAW(CAR(cell)), bytes, filled);
}

static void *take_from_pool(void *pool, size_t count, size_t size) {
  return next_block(pool, count * size, 0);
}

Allocator pool_allocator(Pool *pool) {
  return (Allocator){take_from_pool, pool};
}

double *pool_vector(Pool *pool, const double *values, size_t length) {
  const size_t filled = values ? length * sizeof(double) : 0;
  double *const copy = next_block(pool, (length + PADDING) * sizeof(double), filled);
  if (values) {
    copy_memory(copy, values, filled);
  }
  return copy;
}
