// A switch is a discrete unknown that sets the scale of a continuous one, as the indicator of a
// selected predictor does, or a change point that cannot be summed. Summed out or moved alone, it
// would leave a spike beside a slab. So the map depends on it, and its moves hold the position
// still: the continuous unknowns then go from their law under the old value to that under the new.
#ifndef PDMP_MODELS_GRAPH_MAP_SWITCHES_H
#define PDMP_MODELS_GRAPH_MAP_SWITCHES_H

#include "models/graph/compile/density.h"
#include "models/graph/expression/gradient.h"

// Their inputs become of the kind ON_SWITCH. Returns their number.
size_t choose_switches(const JointDensity *density, const Jacobian *jacobian);

#endif
