// A compiled model as a target. The points of a batch are the lanes of its tapes, which run in the
// scratch of the first.
#include "core/target/discrete.h"
#include "models/graph/entry_points.h"
#include "models/graph/run/map.h"
#include "models/graph/run/moves.h"
#include "r/memory.h"

typedef struct {
  size_t slot_count;
  Section potential, gradient, variables;
  bool is_mapped;
  GraphMap map;
  Moves moves;
  size_t switch_count;        // the last of the moved unknowns
  const double *first_values; // of the moved unknowns, for a scratch that is new
} GraphModel;

typedef struct {
  _Alignas(ALIGNMENT) Generator generator;
  bool has_values, has_constants;
} Header;

// After the header come the moved unknowns, the slots of the density and of the map, and the terms.
typedef struct {
  Machine density, map;
  const double *x[MOST_POINTS];
  double *values[MOST_POINTS];
  Slot *terms;
} Work;

static double *discrete_values(const Target *target, void *scratch) {
  const GraphModel *const model = target->model;
  Header *const header = scratch;
  double *const values = (double *)(header + 1);
  for (size_t k = 0; !header->has_values && k < model->moves.count; k++) {
    values[k] = model->first_values[k];
  }
  header->has_values = true;
  return values;
}

// Lanes beyond the points repeat the first, so that they hold no slow or stray numbers.
static Work begin(const Target *target, const PointBatch *batch) {
  const GraphModel *const model = target->model;
  Header *const header = batch->scratch[0];
  Slot *const slots = (Slot *)((double *)(header + 1) + padded(model->moves.count));
  Work work = {.density = {slots, target->kernels->backend, batch->count, {0}},
               .map = {slots + model->slot_count, target->kernels->backend, batch->count, {0}},
               .terms = slots + model->slot_count + map_slot_count(&model->map)};
  for (size_t p = 0; p < MOST_POINTS; p++) {
    work.x[p] = batch->x[p < batch->count ? p : 0];
    work.values[p] = discrete_values(target, batch->scratch[p < batch->count ? p : 0]);
  }
  load_slots(model->moves.count, (const double *const *)work.values,
             input_slots(&work.density) + target->dim);
  if (model->is_mapped && !header->has_constants) {
    prepare_map(&model->map, &work.map);
    header->has_constants = true;
  }
  return work;
}

static Slot *switch_slots(const Target *target, const Work *work) {
  const GraphModel *const model = target->model;
  return input_slots(&work->density) + target->dim + model->moves.count - model->switch_count;
}

static void pass_switches(const Target *target, const Work *work) {
  const GraphModel *const model = target->model;
  for (size_t k = 0; k < model->switch_count; k++) {
    map_switches(&model->map, &work->map)[k] = switch_slots(target, work)[k];
  }
}

static void load_coordinates(const Target *target, const Work *work, Slot *gain) {
  const GraphModel *const model = target->model;
  if (model->is_mapped) {
    pass_switches(target, work);
    map_to_plain(&model->map, &work->map, work->x, input_slots(&work->density), gain);
  } else {
    load_slots(target->dim, work->x, input_slots(&work->density));
  }
}

static Slot potential_slot(const Target *target, const Work *work) {
  const GraphModel *const model = target->model;
  Slot sum = {{0}};
  load_coordinates(target, work, &sum);
  run_section(&model->potential, &work->density);
  for (size_t p = 0; p < MOST_POINTS; p++) {
    sum.lane[p] += output_slot(&model->potential, &work->density, 0)->lane[p];
  }
  return sum;
}

static void potentials(const Target *target, const PointBatch *batch) {
  if (batch->count == 0) {
    return;
  }
  const Work work = begin(target, batch);
  const Slot found = potential_slot(target, &work);
  for (size_t p = 0; p < batch->count; p++) {
    *batch->out[p] = found.lane[p];
  }
}

static void gradients(const Target *target, const PointBatch *batch) {
  if (batch->count == 0) {
    return;
  }
  const GraphModel *const model = target->model;
  const Work work = begin(target, batch);
  if (!model->is_mapped) {
    load_coordinates(target, &work, NULL);
    run_section(&model->gradient, &work.density);
    store_outputs(&model->gradient, &work.density, target->dim, batch->out);
    return;
  }
  pass_switches(target, &work);
  map_forward(&model->map, &work.map, work.x, input_slots(&work.density));
  run_section(&model->gradient, &work.density);
  copy_outputs(&model->gradient, &work.density, target->dim, map_slopes(&model->map, &work.map));
  map_backward(&model->map, &work.map, batch->out);
}

static void draw_variables(const Target *target, const PointBatch *batch, const Stream *seeds) {
  const GraphModel *const model = target->model;
  const Work work = begin(target, batch);
  load_coordinates(target, &work, NULL);
  Machine machine = {work.density.slots, work.density.backend, batch->count, {0}};
  for (size_t p = 0; p < batch->count; p++) {
    machine.generators[p] = &((Header *)batch->scratch[p])->generator;
    start_generator(machine.generators[p], target->kernels, seeds[p], 0);
  }
  run_section(&model->variables, &machine);
  store_outputs(&model->variables, &machine, target->variable_count, batch->out);
}

// Outside a chain, what is simulated has a seed of its own.
static void constrain(const Target *target, const double *x, void *scratch, double *out) {
  draw_variables(target, &(PointBatch){1, {x}, {scratch}, {out}}, &(Stream){{1, 2, 3, 4}});
}

// Each round proposes a new value of one switch, at the same position. A state that is not possible
// takes any proposal.
static void move_switches(const Target *target, const Work *work, Stream *const *streams,
                          double *changes) {
  enum { MOST_ROUNDS = 4 };
  const GraphModel *const model = target->model;
  const size_t first = model->moves.count - model->switch_count;
  Slot *const slots = switch_slots(target, work);
  Slot current = potential_slot(target, work);
  for (size_t round = smaller(model->switch_count, MOST_ROUNDS); round > 0; round--) {
    size_t chosen[MOST_POINTS] = {0};
    for (size_t p = 0; p < work->density.points; p++) {
      const size_t k = chosen[p] =
          (size_t)(stream_uniform(streams[p]) * (double)model->switch_count);
      slots[k].lane[p] =
          propose_value(&model->moves, first + k, slots[k].lane[p], false, streams[p]);
    }
    const Slot found = potential_slot(target, work);
    for (size_t p = 0; p < work->density.points; p++) {
      const double rise = found.lane[p] - current.lane[p];
      if (!isfinite(current.lane[p]) || (isfinite(rise) && !stream_event(streams[p], rise))) {
        work->values[p][first + chosen[p]] = slots[chosen[p]].lane[p];
        current.lane[p] = found.lane[p];
        changes[p] += rise;
      }
      slots[chosen[p]].lane[p] = work->values[p][first + chosen[p]];
    }
  }
}

static void move(const Target *target, const PointBatch *batch, Stream *const *streams) {
  const GraphModel *const model = target->model;
  const Work work = begin(target, batch);
  double changes[MOST_POINTS] = {0};
  if (model->moves.colours.count > 0) {
    load_coordinates(target, &work, NULL);
    make_moves(&model->moves, &work.density, input_slots(&work.density) + target->dim, work.terms,
               work.values, streams, changes);
  }
  if (model->switch_count > 0) {
    move_switches(target, &work, streams, changes);
  }
  for (size_t p = 0; p < batch->count; p++) {
    *batch->out[p] += changes[p];
  }
}

void open_graph_target(SEXP handle, SEXP spec, Target *target) {
  static const BatchTable batch = {.potentials = potentials,
                                   .gradients = gradients,
                                   .draw_variables = draw_variables,
                                   .shares_scratch = true};
  const Tape tape = read_tape(field(spec, "tape"));
  const size_t moved = (size_t)Rf_xlength(field(spec, "discrete"));
  target->variable_count = (size_t)Rf_xlength(field(spec, "names"));
  if (tape.input_count != target->dim + moved || target->variable_count == 0) {
    fail_damaged("tape", "a tape of the target's unknowns");
  }
  GraphModel *const model = take_memory(handle, 1, sizeof(GraphModel));
  *model = (GraphModel){.slot_count = tape.slot_count,
                        .switch_count = count_field(spec, "switches", 0, moved),
                        .potential = read_section(&tape, "potential", 1),
                        .gradient = read_section(&tape, "gradient", target->dim),
                        .variables = read_section(&tape, "variables", target->variable_count),
                        .is_mapped = !Rf_isNull(field(spec, "graph_map"))};
  if (model->is_mapped) {
    model->map = read_graph_map(spec, target->dim);
  }
  TargetTable *const table = take_memory(handle, 1, sizeof(TargetTable));
  *table = (TargetTable){.potential = potential_by_batch,
                         .gradient = gradient_by_batch,
                         .constrain = constrain,
                         .batch = &batch,
                         .constrains_only_draws = true};
  if (moved > 0) {
    model->moves = read_moves(field(spec, "moves"), &tape, moved);
    model->first_values = doubles_field(spec, "discrete", moved);
    DiscreteTable *const discrete = take_memory(handle, 1, sizeof(DiscreteTable));
    *discrete = (DiscreteTable){moved, discrete_values, move};
    table->discrete = discrete;
  }
  target->table = table;
  target->model = model;
  target->scratch_bytes =
      sizeof(Header) + padded(moved) * sizeof(double) +
      (tape.slot_count + map_slot_count(&model->map) + model->moves.terms.output_count) *
          sizeof(Slot);
}
