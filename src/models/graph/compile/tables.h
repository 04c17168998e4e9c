// The entries of the tables by which discrete unknowns are summed out.
#ifndef PDMP_MODELS_GRAPH_COMPILE_TABLES_H
#define PDMP_MODELS_GRAPH_COMPILE_TABLES_H

#include "models/graph/compile/collect.h"

// exp(log) * chance. Chances need no exp() and log(), but a long product of them would underflow,
// so `depth` counts their factors. An entry is `undefined` where an index is out of range, which is
// an error unless another factor rules that out.
typedef struct {
  Expr log, chance;
  int depth;
  int undefined; // 0, or the stochastic node at fault, counted from 1
} Entry;

static inline bool is_zero_entry(Entry entry) {
  return !entry.undefined && ((is_constant(entry.log) && !(entry.log.offset > -INFINITY)) ||
                              (is_constant(entry.chance) && !(entry.chance.offset > 0)));
}

static inline Entry zero_entry(void) {
  return (Entry){constant(0), constant(0), 0, 0};
}

// Where a test of a factor's parameters or support fails, the rest of its logarithm may be NaN.
// This makes it -Inf there, so that it does not spoil a sum with other entries.
Entry guarded_entry(Graph *g, Entry entry);

Entry entry_product(Collector *collector, size_t count, const Entry *entries);

// `shares` gets each entry's part of the sum's chance.
Entry entry_sum(Graph *g, size_t count, const Entry *entries, Expr *shares);

#endif
