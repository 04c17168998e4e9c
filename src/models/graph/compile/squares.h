// Sums of squares of linear forms, reduced to as few as least squares needs.
#ifndef PDMP_MODELS_GRAPH_COMPILE_SQUARES_H
#define PDMP_MODELS_GRAPH_COMPILE_SQUARES_H

#include "models/graph/expression/graph.h"

// weight * (offset + some multiples of nodes)^2. The multiples are in a list of all rows.
typedef struct {
  uint64_t pattern;
  double weight, offset;
  size_t first, count;
  int node;
} Square;

// Work space, which starts as {g}.
typedef struct {
  Graph *g;
  Exprs multiples, stack;
  LIST(Square) squares;
  Ints column_of, columns; // the first counts from 1, and is 0 between uses
} Squares;

// Replaces the contents of `out` by terms with the same sum as the `terms`.
void reduce_squares(Squares *s, const Exprs *terms, Exprs *out);

#endif
