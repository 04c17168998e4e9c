// Expressions with some of their inputs replaced, simplified afresh.
#ifndef PDMP_MODELS_GRAPH_EXPRESSION_SUBSTITUTE_H
#define PDMP_MODELS_GRAPH_EXPRESSION_SUBSTITUTE_H

#include "models/graph/expression/graph.h"

typedef struct {
  Expr image;
  int round;
} Replacement;

// It remembers its results, so an input must be bound before anything that depends on it is
// substituted. Only nodes of its `kinds` are looked at.
typedef struct {
  Graph *g;
  unsigned kinds;
  int round;
  LIST(Replacement) known;
  Ints stack;
  Exprs operands;
} Substitution;

static inline Substitution new_substitution(Graph *g, unsigned kinds) {
  return (Substitution){.g = g, .kinds = kinds, .round = 1};
}

// Drops all bindings and results.
static inline void restart_substitution(Substitution *s) {
  s->round++;
}

void bind_input(Substitution *s, int input, Expr image);
Expr substitute(Substitution *s, Expr a);

#endif
