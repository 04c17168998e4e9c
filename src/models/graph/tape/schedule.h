// From expressions to a tape, as an R list of its `inputs`, `slots` and named sections.
#ifndef PDMP_MODELS_GRAPH_TAPE_SCHEDULE_H
#define PDMP_MODELS_GRAPH_TAPE_SCHEDULE_H

#include "models/graph/expression/graph.h"

typedef struct {
  Graph *g;
  SEXP list;
  // Nodes below this were made row by row, so a stretch of them stays in the cache together with
  // all that follows from it alone.
  size_t horizon;
  Ints slot_of; // of the nodes that every section finds ready, and 0 for the others
  size_t input_count, first_free, slot_count;
} TapeWriter;

// The list is on R's protection stack until end_tape().
TapeWriter begin_tape(Graph *g, size_t horizon, size_t input_count, const Expr *inputs);

// Sections that are added later take this one's results as they stand, so it must run before them.
// It has all that the `roots` need and that depends on no other kinds than these.
// Its outputs begin with the last `shown` of the roots, which must be such.
void hoist_section(TapeWriter *tape, const char *name, size_t count, const Expr *roots,
                   unsigned kinds, size_t shown);

// Its outputs last until another section runs.
void add_section(TapeWriter *tape, const char *name, size_t count, const Expr *outputs);

// The tape becomes the field `name` of `parent`.
void end_tape(TapeWriter *tape, SEXP parent, const char *name);

#endif
