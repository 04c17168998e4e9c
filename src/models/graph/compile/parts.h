// The parts of a compiled model, each of which adds fields to the list `result`.
#ifndef PDMP_MODELS_GRAPH_COMPILE_PARTS_H
#define PDMP_MODELS_GRAPH_COMPILE_PARTS_H

#include "models/graph/compile/collect.h"
#include "models/graph/compile/eliminate.h"
#include "models/graph/tape/schedule.h"

// Expressions for the stored variables, in the coordinates and the moved unknowns. `spec` has
// `monitor`, which is NULL or says of each variable whether it is wanted, `most_derived` and
// `deviance`. Adds `names`, and `variables`, a table with a row for each of the program's.
Exprs monitored_values(JointDensity *density, Marginal *marginal, SEXP spec, SEXP result);

// Adds `moves`, and the sections `fixed` and `factors` (see run/moves.c).
void write_moves(const JointDensity *density, const Marginal *marginal, TapeWriter *tape,
                 SEXP result);

// Adds `start_tape`, and the `latent` elements by their variables and places. Its inputs are a
// value or NaN for each of those, a coordinate or NaN to fall back on, the size of some noise, and
// a cap on the logarithm of a central value that is bounded on one side. Its section `start` gives
// the coordinates, the moved unknowns, and the latent elements' values.
void write_start(const JointDensity *density, const Marginal *marginal, SEXP result);

#endif
