// The value of an expression of the language: a scalar, a vector or an array.
#ifndef PDMP_MODELS_GRAPH_LANGUAGE_ARRAY_H
#define PDMP_MODELS_GRAPH_LANGUAGE_ARRAY_H

#include "models/graph/expression/expression.h"

enum { MOST_RANK = 8 };

// Extents of 1 are dropped, as JAGS drops them. So a scalar has rank 0, and also serves as a vector
// of length 1 or a 1 x 1 matrix. The elements are in R's order.
typedef struct {
  const Expr *at;
  size_t length, rank;
  size_t extent[MOST_RANK];
} Array;

static inline Array vector_array(const Expr *at, size_t length) {
  return (Array){at, length, length != 1, {length}};
}

static inline Array matrix_array(const Expr *at, size_t rows, size_t columns) {
  return rows == 1 || columns == 1 ? vector_array(at, rows * columns)
                                   : (Array){at, rows * columns, 2, {rows, columns}};
}

static inline bool same_shape(const Array *a, const Array *b) {
  bool same = a->length == b->length && a->rank == b->rank;
  for (size_t k = 0; same && k < a->rank; k++) {
    same = a->extent[k] == b->extent[k];
  }
  return same;
}

#endif
