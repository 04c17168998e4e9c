// Linear algebra on expressions. Matrices are square, and in R's order.
#ifndef PDMP_MODELS_GRAPH_LANGUAGE_MATRICES_H
#define PDMP_MODELS_GRAPH_LANGUAGE_MATRICES_H

#include "models/graph/language/array.h"

// The number of rows, or 0 unless it is a square matrix or a scalar.
size_t square_size(const Array *a);

// Of `count` elements of each, which lie a stride apart.
Expr dot_of(Graph *g, size_t count, const Expr *a, size_t a_stride, const Expr *b, size_t b_stride);

// False only if two mirrored elements are constants that differ by more than rounding.
bool may_be_symmetric(size_t size, const Expr *a);

// A symmetric matrix as L D L', where L is lower triangular with a unit diagonal, and D holds the
// pivots. Unlike Cholesky's factor, it needs no roots.
typedef struct {
  size_t size;
  const Expr *lower, *pivots;
} Ldl;

// It reads the lower triangle.
Ldl ldl_of(Graph *g, size_t size, const Expr *a);
Expr ldl_log_determinant(Graph *g, Ldl ldl);
// Of the whole matrix.
const Expr *ldl_inverse(Graph *g, Ldl ldl);
// The lower triangular root, L sqrt(D).
const Expr *ldl_root(Graph *g, Ldl ldl);
// The inverse of L, times a vector.
const Expr *ldl_solve_lower(Graph *g, Ldl ldl, const Expr *b);

// Writes R R', for a lower triangular R.
void root_product(Graph *g, size_t size, const Expr *root, Expr *product);

// Between a correlation matrix and the inverse tanh of its canonical partial correlations, which go
// down the columns below the diagonal (Lewandowski, Kurowicka and Joe, 2009). The first returns
// the log Jacobian.
Expr correlations_from_partials(Graph *g, size_t size, const Expr *u, Expr *x);
void partials_from_correlations(Graph *g, size_t size, const Expr *x, Expr *u);

#endif
