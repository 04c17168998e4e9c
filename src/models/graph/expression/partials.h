// The derivative of each operation, as an expression.
#ifndef PDMP_MODELS_GRAPH_EXPRESSION_PARTIALS_H
#define PDMP_MODELS_GRAPH_EXPRESSION_PARTIALS_H

#include "models/graph/expression/expression.h"

// `factor` times the derivative in operand `which` of an operation of the table, whose operands are
// `at` and whose value is `result`. Where that derivative can be infinite, as for log at 0, a
// factor of 0 gives 0: a branch that is not taken must not spoil a gradient.
Expr times_partial(Graph *g, Operation op, const Expr *at, Expr result, size_t which, Expr factor);

#endif
