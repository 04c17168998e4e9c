// Memory that R owns, so that an error or an interrupt leaks nothing.
//
// An owner is an external pointer, and keeps the memory until it is collected. With R_NilValue as
// owner, the memory lasts until the .Call returns.
#ifndef PDMP_R_MEMORY_H
#define PDMP_R_MEMORY_H

#include "core/allocator.h"
#include "r/api.h"
#include "simd/algebra.h"

// R objects that are about to be filled, and may be large.
SEXP new_doubles(size_t length);
SEXP new_matrix(size_t rows, size_t columns);

// A sweep over many megabytes of small pages keeps missing the cache of addresses, and the system
// takes longer to hand those out than we take to fill them.
void prefer_huge_pages(void *start, size_t size);

void keep_alive(SEXP owner, SEXP object);

// These and all that follow check for interrupts while they fill a large array.
void clear_memory(void *out, size_t bytes);
void copy_memory(void *out, const void *from, size_t bytes);

// Zeroed and aligned, on cache lines of its own.
void *take_memory(SEXP owner, size_t count, size_t size);

// The same, for code that does not know R.
Allocator allocator_of(SEXP owner);
Resources resources_of(SEXP owner);

// A copy of `values`, or zeros if that is NULL, padded as allocate_vector() pads it.
double *take_vector(SEXP owner, const double *values, size_t length);

// A padded copy of a list's vector `name`, which must have that length.
double *take_field(SEXP owner, SEXP list, const char *name, size_t length);

// A padded copy of a column-major matrix.
Matrix take_matrix(SEXP owner, const double *values, size_t rows, size_t columns);

// From an R matrix of Householder reflectors (see dense/dense.h).
Matrix take_reflectors(SEXP owner, SEXP value);

// From a rows x columns matrix or, for a square map, a vector of its diagonal.
LinearMap take_map(SEXP owner, SEXP value, const char *name, size_t rows, size_t columns);

// A workspace is an external pointer whose blocks serve call after call, if these ask for the same
// sizes in the same order. Long vectors would otherwise pile up as garbage, and be paged in anew.
typedef struct {
  SEXP last_taken; // R_NilValue without a workspace, and the memory then lasts for the .Call
} Pool;

SEXP pdmp_new_workspace(void);

// `workspace` may be R_NilValue.
Pool open_pool(SEXP workspace);

// Like allocator_of() and take_vector().
Allocator pool_allocator(Pool *pool);
double *pool_vector(Pool *pool, const double *values, size_t length);

#endif
