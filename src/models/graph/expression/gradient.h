// Derivatives of expressions, as expressions.
#ifndef PDMP_MODELS_GRAPH_EXPRESSION_GRADIENT_H
#define PDMP_MODELS_GRAPH_EXPRESSION_GRADIENT_H

#include "models/graph/expression/graph.h"

// Reverse mode: the gradient of the sum of the `roots`, each times its seed, in some `inputs` of
// these kinds. The seeds count as constants.
void reverse_gradient(Graph *g, size_t root_count, const Expr *roots, const Expr *seeds,
                      unsigned kinds, size_t input_count, const Expr *inputs, Expr *gradient);

// The derivative in the continuous input of that label.
typedef struct {
  Expr value;
  int label;
} Slope;

typedef struct {
  size_t first, count;
} Span;

// Forward mode: the sparse gradient of each of many roots, which share the work.
typedef struct {
  LIST(Slope) slopes;
  Span *of_node;
} Jacobian;

// Nodes that would take the total beyond `most` slopes get none.
Jacobian forward_gradients(Graph *g, size_t root_count, const Expr *roots, size_t label_count,
                           size_t most);

#endif
