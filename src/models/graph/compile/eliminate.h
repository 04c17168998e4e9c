// Sums discrete unknowns out of a density by variable elimination, where the tables stay small.
#ifndef PDMP_MODELS_GRAPH_COMPILE_ELIMINATE_H
#define PDMP_MODELS_GRAPH_COMPILE_ELIMINATE_H

#include "models/graph/compile/density.h"

typedef struct {
  Exprs terms; // of the log density
  Ints moved;  // the discrete unknowns that those still depend on, with any switches last
  // Replaces each of the others by a draw from its law, given the moved and the continuous ones.
  Substitution draws;
} Marginal;

Marginal sum_out(const JointDensity *density);

#endif
