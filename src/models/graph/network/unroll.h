// Runs a program's loops, and gives every element of every variable its expression. An unknown
// element is an input of the graph, and a deterministic one is a function of those.
//
// Statements may come in any order, so all work is done on demand: a variable gets its shape when
// it is first read, and so does an element its value.
#ifndef PDMP_MODELS_GRAPH_NETWORK_UNROLL_H
#define PDMP_MODELS_GRAPH_NETWORK_UNROLL_H

#include "models/graph/network/cache.h"

// A statement at one turn of its loops. It defines `length` elements of its variable.
typedef struct {
  int statement;
  Progress progress;
  uint32_t first_counter, first_element, length;
} Instance;

// What an input stands for. Its label is the place of this in `unknowns`.
typedef struct {
  int variable, element;
  int node; // among the network's stochastic nodes
} Unknown;

typedef struct {
  Graph *g;
  Program program;
  LIST(Instance) instances;
  LIST(Unknown) unknowns;
  Ints counters, elements; // of the instances
  Ints pending;            // instances whose values an evaluation has missed
  Cache cache;
  size_t depth, size, most_size;
} Unrolling;

Unrolling unroll(Heap *heap, SEXP spec);

Scope scope_of(const Unrolling *u, const Instance *instance);

static inline Variable *target_of(const Unrolling *u, const Statement *statement) {
  return &u->program.variables[statement->target.index];
}

// Its elements are temporary.
Array value_of(Unrolling *u, const Scope *scope, const Syntax *syntax);

// Between unroll.c and evaluate.c.

void shape_variable(Unrolling *u, const Scope *scope, Variable *variable);

// False if it has added to the `pending` instances, and must be tried again after those.
bool evaluate(Unrolling *u, const Scope *scope, const Syntax *syntax, Array *value);

// Counts towards the limit on a model's size.
void add_to_size(Unrolling *u, const Scope *scope, double count);

// A constant that must be a whole number. `what` names it in errors.
int whole_number(const Scope *scope, Expr value, const char *what);

// The places of the elements of a `variable` that these indices choose, in temporary memory. An
// index that is left out, or is not constant, chooses all. `counts` gets the number of each.
size_t *locate(Unrolling *u, const Scope *scope, const Variable *variable, size_t index_count,
               const Array *indices, size_t *counts, size_t *total);

#endif
