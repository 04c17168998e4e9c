// Reads the map that R/adapt-map.R builds.
#ifndef PDMP_MODELS_OPEN_MAP_H
#define PDMP_MODELS_OPEN_MAP_H

#include "core/coordinates/map.h"
#include "r/api.h"

// The part of it that a target with a LaneTable needs in its plain coordinates too.
const Hierarchy *read_hierarchy(SEXP handle, SEXP map, size_t dim);

// Puts an open target in the coordinates of the `conditional_map` of its list, if that has one.
void wrap_in_map(SEXP handle, SEXP spec, Target *target);

#endif
