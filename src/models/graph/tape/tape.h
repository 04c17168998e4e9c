// A tape computes expressions with no compiler. It is plain data, and is saved with a target.
//
// Its numbers live in slots, each of which holds one number of each of four points, so even a time
// series fills the vectors. No operation mixes points. Slot 0 holds 1, and the inputs follow it.
// A section is a list of runs, and a run does one operation many times, on operands that are all
// ready when it starts.
#ifndef PDMP_MODELS_GRAPH_TAPE_TAPE_H
#define PDMP_MODELS_GRAPH_TAPE_TAPE_H

#include "core/target/batch.h"
#include "models/graph/expression/operations.h"

typedef struct {
  double lane[MOST_POINTS];
} Slot;

// `width` is the number of operands, or of terms in a sum.
typedef struct {
  int op, count, width;
} Run;

// Each instruction of a run has the slot of its result in `places`, and then those of its operands.
// A sum has its constant in `weights`, and then the factor of each term.
typedef struct {
  const Run *runs;
  const int *places, *outputs;
  const double *weights;
  size_t run_count, output_count;
} Section;

static inline bool is_sum(int op) {
  return op == OP_LINEAR || op == OP_PRODUCTS || op == OP_MATRIX;
}

// Of one instruction. A matrix has the slots of all its results first, and their weights side by
// side.
enum { MATRIX_ROWS = 4 };

static inline size_t result_count(Run run) {
  return run.op == OP_MATRIX ? MATRIX_ROWS : 1;
}

static inline size_t places_per_instruction(Run run) {
  return result_count(run) + (size_t)run.width * (run.op == OP_PRODUCTS ? 2 : 1);
}

static inline size_t weights_per_instruction(Run run) {
  return is_sum(run.op) ? result_count(run) * (1 + (size_t)run.width) : 0;
}

// Where a tape runs. Lanes beyond the `points` may get any numbers.
typedef struct {
  Slot *slots;
  Backend backend;
  size_t points;
  Generator
      *generators[MOST_POINTS]; // one for each point; without them, random operations give NaN
} Machine;

void run_section(const Section *section, const Machine *machine);

static inline Slot *input_slots(const Machine *machine) {
  return machine->slots + 1;
}

static inline const Slot *output_slot(const Section *section, const Machine *machine, size_t k) {
  return &machine->slots[section->outputs[k]];
}

// From a vector for every lane.
static inline void load_slots(size_t count, const double *const *vectors, Slot *slots) {
  for (size_t k = 0; k < count; k++) {
    slots[k] = (Slot){{vectors[0][k], vectors[1][k], vectors[2][k], vectors[3][k]}};
  }
}

// The first `count` outputs, to other slots or to a vector for each point.

static inline void copy_outputs(const Section *section, const Machine *machine, size_t count,
                                Slot *slots) {
  for (size_t k = 0; k < count; k++) {
    slots[k] = *output_slot(section, machine, k);
  }
}

static inline void store_outputs(const Section *section, const Machine *machine, size_t count,
                                 double *const *vectors) {
  for (size_t p = 0; p < machine->points; p++) {
    for (size_t k = 0; k < count; k++) {
      vectors[p][k] = output_slot(section, machine, k)->lane[p];
    }
  }
}

#endif
