// Scalar expressions, as nodes of one directed acyclic graph. Constants are folded as expressions
// are built, and equal ones share a node. A node's operands are older than it is.
//
// The builders also simplify, so callers may write a formula as a textbook does. For example
// log(exp(a) * c) becomes a + log(c), log(1 - logistic(a)) and log(1 - Phi(a)) keep their
// precision in the tails, and a comparison whose result follows from the ranges is a constant.
#ifndef PDMP_MODELS_GRAPH_EXPRESSION_EXPRESSION_H
#define PDMP_MODELS_GRAPH_EXPRESSION_EXPRESSION_H

#include "core/allocator.h"
#include "models/graph/expression/operations.h"

typedef struct Graph Graph;

// scale * node + offset. Node 0 marks a constant, whose scale is 0. Arithmetic with constants
// thus adds nothing to the graph.
typedef struct {
  double scale, offset;
  int node;
} Expr;

static inline Expr constant(double value) {
  return (Expr){0, value, 0};
}

static inline bool is_constant(Expr a) {
  return a.node == 0;
}

static inline bool is_value(Expr a, double value) {
  return a.node == 0 && a.offset == value;
}

static inline bool same_expr(Expr a, Expr b) {
  return a.node == b.node && a.scale == b.scale && a.offset == b.offset;
}

// scale * a + offset. It is `offset` if the scale is 0, whatever a is.
Expr affine(Expr a, double scale, double offset);

static inline Expr scaled(Expr a, double scale) {
  return affine(a, scale, 0);
}

static inline Expr shifted(Expr a, double offset) {
  return affine(a, 1, offset);
}

static inline Expr negated(Expr a) {
  return affine(a, -1, 0);
}

// 1 - a.
static inline Expr complement(Expr a) {
  return affine(a, -1, 1);
}

Expr plus(Graph *g, Expr a, Expr b);
Expr minus(Graph *g, Expr a, Expr b);
// One node, however many the terms.
Expr sum_of(Graph *g, size_t count, const Expr *terms);
Expr times(Graph *g, Expr a, Expr b);
Expr over(Graph *g, Expr a, Expr b);
Expr power(Graph *g, Expr a, Expr b);

// Any operation of operations.h with that many operands.
Expr apply1(Graph *g, Operation op, Expr a);
Expr apply2(Graph *g, Operation op, Expr a, Expr b);
Expr apply3(Graph *g, Operation op, Expr a, Expr b, Expr c);

// NOLINTBEGIN(misc-no-recursion): see expression.c.
static inline Expr log_of(Graph *g, Expr a) {
  return apply1(g, OP_LOG, a);
}

static inline Expr exp_of(Graph *g, Expr a) {
  return apply1(g, OP_EXP, a);
}
// NOLINTEND(misc-no-recursion)

// The option whose place, counted from 1, is `index`. It is NaN if there is none.
Expr pick(Graph *g, Expr index, size_t count, const Expr *options);

// A random operation, which is never folded or shared. Operands that it lacks are ignored.
Expr random_draw(Graph *g, Operation op, Expr a, Expr b);

// Whether a is just that operation of one `operand`.
bool is_result_of(const Graph *g, Expr a, Operation op, Expr *operand);

// Bounds on all values that the expression can take, other than NaN.
Range range_of(const Graph *g, Expr a);

// Room that lasts at least until the statement or node in hand is done with.
Expr *temporary_exprs(Graph *g, size_t count);

#endif
