#include "models/graph/run/map.h"

#include "models/graph/entry_points.h"
#include "r/memory.h"
#include "r/sparse.h"
#include "transforms/spline.h"

#include <limits.h>

GraphMap read_graph_map(SEXP spec, size_t dim) {
  const Tape tape = read_tape(field(spec, "map_tape"));
  SEXP fitted = field(spec, "graph_map");
  const size_t count = (size_t)Rf_xlength(field(spec, "hyperparameters"));
  const size_t switches =
      count_field(spec, "switches", 0, (size_t)Rf_xlength(field(spec, "discrete")));
  const Section forward = read_section(&tape, "forward", ANY_COUNT);
  if (tape.input_count < 2 * dim + switches || forward.output_count < dim) {
    fail_damaged("map_tape", "a tape of the target's coordinates");
  }
  return (GraphMap){.dim = dim,
                    .slot_count = tape.slot_count,
                    .reference_count = tape.input_count - 2 * dim - switches,
                    .hyperparameter_count = count,
                    .switch_count = switches,
                    .constants = read_section(&tape, "constants", ANY_COUNT),
                    .plain = read_section(&tape, "plain", dim + 1),
                    .inverse = read_section(&tape, "inverse", dim),
                    .forward = forward,
                    .backward = read_section(&tape, "backward", dim),
                    .hyperparameters = indices_field(spec, "hyperparameters", count, dim),
                    .references =
                        doubles_field(fitted, "references", tape.input_count - 2 * dim - switches),
                    .quantiles = doubles_field(fitted, "quantiles", count * SPLINE_CONTROLS),
                    .root = optional_doubles_field(fitted, "hyperparameter_root", count * count)};
}

void prepare_map(const GraphMap *map, const Machine *machine) {
  for (size_t k = 0; k < map->reference_count; k++) {
    const double value = map->references[k];
    input_slots(machine)[2 * map->dim + k] = (Slot){{value, value, value, value}};
  }
  Machine all = *machine;
  all.points = MOST_POINTS;
  run_section(&map->constants, &all);
}

static Slot *spline_slopes(const GraphMap *map, const Machine *machine) {
  return machine->slots + map->slot_count;
}

static void load_positions(const GraphMap *map, const Machine *machine,
                           const double *const *positions) {
  Slot *const inputs = input_slots(machine);
  Slot *const slopes = spline_slopes(map, machine);
  const size_t count = map->hyperparameter_count;
  load_slots(map->dim, positions, inputs);
  for (size_t k = 0; k < count; k++) {
    for (size_t p = 0; p < MOST_POINTS; p++) {
      double u = map->root ? 0 : positions[p][map->hyperparameters[k]];
      for (size_t j = 0; map->root && j < count; j++) {
        u += map->root[k + j * count] * positions[p][map->hyperparameters[j]];
      }
      inputs[map->hyperparameters[k]].lane[p] = spline(
          map->quantiles + k * SPLINE_CONTROLS, u, &slopes[k].lane[p], &slopes[count + k].lane[p]);
    }
  }
}

void map_to_plain(const GraphMap *map, const Machine *machine, const double *const *positions,
                  Slot *plain, Slot *gain) {
  load_positions(map, machine, positions);
  run_section(&map->plain, machine);
  copy_outputs(&map->plain, machine, map->dim, plain);
  if (!gain) {
    return;
  }
  *gain = *output_slot(&map->plain, machine, map->dim);
  for (size_t p = 0; p < machine->points; p++) {
    // Few logarithms, of products that are too short to overflow.
    double product = 1;
    for (size_t k = 0; k < map->hyperparameter_count; k++) {
      product *= spline_slopes(map, machine)[k].lane[p];
      if (k % 8 == 7 || k + 1 == map->hyperparameter_count) {
        gain->lane[p] -= log(product);
        product = 1;
      }
    }
  }
}

void map_forward(const GraphMap *map, const Machine *machine, const double *const *positions,
                 Slot *plain) {
  load_positions(map, machine, positions);
  run_section(&map->forward, machine);
  copy_outputs(&map->forward, machine, map->dim, plain);
}

void map_backward(const GraphMap *map, const Machine *machine, double *const *gradients) {
  run_section(&map->backward, machine);
  store_outputs(&map->backward, machine, map->dim, gradients);
  Slot *const slopes = spline_slopes(map, machine);
  const size_t count = map->hyperparameter_count;
  for (size_t p = 0; p < machine->points; p++) {
    for (size_t k = 0; k < count; k++) {
      double *const entry = &gradients[p][map->hyperparameters[k]];
      *entry = slopes[k].lane[p] =
          *entry * slopes[k].lane[p] - slopes[count + k].lane[p] / slopes[k].lane[p];
    }
    for (size_t j = 0; map->root && j < count; j++) {
      double sum = 0;
      for (size_t k = 0; k < count; k++) {
        sum += map->root[k + j * count] * slopes[k].lane[p];
      }
      gradients[p][map->hyperparameters[j]] = sum;
    }
  }
}

// It leaves `root u` in the places of the hyperparameters.
static void map_from_plain(const GraphMap *map, const Machine *machine, const double *const *plain,
                           double *const *positions) {
  load_slots(map->dim, plain, input_slots(machine));
  load_slots(map->dim, plain, map_slopes(map, machine));
  run_section(&map->inverse, machine);
  store_outputs(&map->inverse, machine, map->dim, positions);
  for (size_t p = 0; p < machine->points; p++) {
    for (size_t k = 0; k < map->hyperparameter_count; k++) {
      const int place = map->hyperparameters[k];
      positions[p][place] = invert_spline(map->quantiles + k * SPLINE_CONTROLS, plain[p][place]);
    }
  }
}

// `spec` is a target with `points` in columns, which are positions if they go `to_plain`.
SEXP pdmp_map_graph_points(SEXP spec) {
  const size_t dim = count_field(spec, "dim", 1, INT_MAX);
  const size_t count = (size_t)Rf_xlength(field(spec, "points")) / dim;
  const double *const points = doubles_field(spec, "points", dim * count);
  const GraphMap map = read_graph_map(spec, dim);
  Machine machine = {.slots = take_memory(R_NilValue, map_slot_count(&map) + dim, sizeof(Slot)),
                     .backend = BACKEND_PORTABLE,
                     .points = 1};
  Slot *const plain = machine.slots + map_slot_count(&map);
  prepare_map(&map, &machine);
  const size_t moved = (size_t)Rf_xlength(field(spec, "discrete"));
  const double *const last = doubles_field(spec, "discrete", moved) + moved - map.switch_count;
  load_slots(map.switch_count, (const double *[]){last, last, last, last},
             map_switches(&map, &machine));
  SEXP result = PROTECT(new_matrix(dim, count));
  for (size_t first = 0; first < count; first += MOST_POINTS) {
    const double *in[MOST_POINTS];
    double *out[MOST_POINTS];
    machine.points = smaller(count - first, MOST_POINTS);
    for (size_t p = 0; p < MOST_POINTS; p++) {
      in[p] = points + smaller(first + p, count - 1) * dim;
      out[p] = REAL(result) + smaller(first + p, count - 1) * dim;
    }
    if (flag_field(spec, "to_plain")) {
      map_to_plain(&map, &machine, in, plain, NULL);
      store_outputs(&map.plain, &machine, dim, out);
    } else {
      map_from_plain(&map, &machine, in, out);
    }
    check_interrupt();
  }
  UNPROTECT(1);
  return result;
}
