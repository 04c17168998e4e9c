// Backward sampling: the unknowns that were summed out are drawn in the reverse of that order.
#ifndef PDMP_MODELS_GRAPH_COMPILE_BACKWARD_H
#define PDMP_MODELS_GRAPH_COMPILE_BACKWARD_H

#include "models/graph/compile/domains.h"

// The shares of an unknown's values, for each combination of the values of its scope. The first of
// the scope varies fastest.
typedef struct {
  int unknown;
  size_t first, count; // of its scope, among the `scopes`
  const Expr *shares;
} Conditional;

typedef LIST(Conditional) Conditionals;

// Replaces each of those unknowns by a draw, and any that has a single value by that value.
Substitution backward_draws(const Domains *domains, const Conditionals *conditionals,
                            const Ints *scopes);

#endif
