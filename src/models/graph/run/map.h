// Runs the map of a graph (map/write.h). Before its tape, the hyperparameters go through
// spline(root u), as in a regression's map (core/coordinates/map.h).
#ifndef PDMP_MODELS_GRAPH_RUN_MAP_H
#define PDMP_MODELS_GRAPH_RUN_MAP_H

#include "models/graph/tape/read.h"

typedef struct {
  size_t dim, slot_count, reference_count, hyperparameter_count, switch_count;
  Section constants, plain, inverse, forward, backward;
  const int *hyperparameters;
  const double *references, *quantiles;
  const double *root; // NULL for the identity
} GraphMap;

// From a target's `map_tape`, `hyperparameters`, `switches` and `graph_map`.
GraphMap read_graph_map(SEXP spec, size_t dim);

// The tape's slots, and then the first and second derivatives of the splines.
static inline size_t map_slot_count(const GraphMap *map) {
  return map->slot_count + 2 * map->hyperparameter_count;
}

// The caller fills these before each run.
static inline Slot *map_switches(const GraphMap *map, const Machine *machine) {
  return input_slots(machine) + 2 * map->dim + map->reference_count;
}

// Once for each machine.
void prepare_map(const GraphMap *map, const Machine *machine);

// These take a position for every lane, and write its coordinates. The first also writes what the
// potential gains, unless `gain` is NULL.
void map_to_plain(const GraphMap *map, const Machine *machine, const double *const *positions,
                  Slot *plain, Slot *gain);
void map_forward(const GraphMap *map, const Machine *machine, const double *const *positions,
                 Slot *plain);

// After map_forward(): from the coordinates' gradient, which the caller has written to these slots,
// to that of each point's position.
static inline Slot *map_slopes(const GraphMap *map, const Machine *machine) {
  return input_slots(machine) + map->dim;
}

void map_backward(const GraphMap *map, const Machine *machine, double *const *gradients);

#endif
