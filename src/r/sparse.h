// Checked ways to read whole numbers and sparse matrices, which R/base-sparse.R describes.
#ifndef PDMP_R_SPARSE_H
#define PDMP_R_SPARSE_H

#include "r/api.h"
#include "sparse/sparse.h"

// Each is at least 0 and below `end`.
const int *indices_field(SEXP list, const char *name, size_t length, size_t end);

// These share R's memory, and take the name only for their message.
Sparse as_sparse(SEXP value, const char *name);
Sparse as_lower_triangle(SEXP value, const char *name);

// In memory that `owner` keeps (see r/memory.h).
Sparse take_transpose(SEXP owner, const Sparse *matrix);

#endif
