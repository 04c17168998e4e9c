// A sum of log densities, rearranged to be cheap. Opening its inner sums finds sufficient
// statistics, such as the sum of y x in a Poisson regression. A factor that many terms share is
// taken out, and the squares that it then multiplies are reduced.
#ifndef PDMP_MODELS_GRAPH_COMPILE_COLLECT_H
#define PDMP_MODELS_GRAPH_COMPILE_COLLECT_H

#include "models/graph/compile/squares.h"

// Of a node, and all 0 between uses.
typedef struct {
  double weight;
  int waiting; // for so many sums that hold it
  int uses;    // as a factor of the terms
  int sum;     // of all that it multiplies
} Tally;

// Work space, which starts as {.squares = {g}}.
typedef struct {
  Squares squares;
  LIST(Tally) tallies;
  Ints stack, leaves, factors;
  Sums sums;
  Exprs inner, reduced, outer;
} Collector;

// `size` gets the number of terms that are left, at both levels.
Expr collected_sum(Collector *c, size_t count, const Expr *terms, size_t *size);

// Minus the sum, with work space of its own.
Expr potential_of(Graph *g, const Exprs *terms);

#endif
