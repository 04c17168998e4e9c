// Chooses the coordinates that the map conditions on.
#ifndef PDMP_MODELS_GRAPH_MAP_HYPERPARAMETERS_H
#define PDMP_MODELS_GRAPH_MAP_HYPERPARAMETERS_H

#include "models/graph/compile/density.h"
#include "models/graph/expression/gradient.h"

// Their inputs become of the kind ON_HYPERPARAMETER. Returns their labels, and adds to
// `data_scales` those of all coordinates that set the spread of the data.
Ints choose_hyperparameters(const JointDensity *density, const Jacobian *jacobian,
                            Ints *data_scales);

// An expression as a product of two, of which the first depends on hyperparameters and switches
// alone.
typedef struct {
  Expr outer, rest;
} Split;

Split split_off_hyperparameters(Graph *g, Expr a);

#endif
