// Metropolis moves of the discrete unknowns that are not summed out, given the continuous ones.
#ifndef PDMP_MODELS_GRAPH_RUN_MOVES_H
#define PDMP_MODELS_GRAPH_RUN_MOVES_H

#include "models/graph/tape/read.h"

// Saved targets hold these numbers.
enum { MOVED_COUNT, MOVED_CATEGORY, MOVED_REAL, MOVED_KINDS };

typedef struct {
  const int *starts, *index;
  size_t count;
} Lists;

typedef struct {
  size_t count;
  const double *lower, *upper;
  const double *reach; // the longest jump
  const int *kinds;
  Lists factors;         // of each unknown
  Lists scopes, colours; // the unknowns of each factor, and of each colour
  // `fixed` is all that the continuous unknowns decide, and `terms` gives the log of each factor.
  Section fixed, terms;
} Moves;

Moves read_moves(SEXP list, const Tape *tape, size_t count);

// Symmetric, unless the chain `is_lost` at a state that is not possible.
double propose_value(const Moves *moves, size_t k, double value, bool is_lost, Stream *stream);

// The machine holds the coordinates, and the unknowns in the slots `inputs`. `values` are those of
// each point too, and `current` is room for the terms. Adds the change of each potential.
void make_moves(const Moves *moves, const Machine *machine, Slot *inputs, Slot *current,
                double *const *values, Stream *const *streams, double *changes);

#endif
