#include "models/graph/tape/read.h"

#include "r/sparse.h"

#include <limits.h>

Tape read_tape(SEXP list) {
  const size_t inputs = count_field(list, "inputs", 0, INT_MAX - 1);
  return (Tape){list, inputs, count_field(list, "slots", inputs + 1, INT_MAX)};
}

static size_t length_of(SEXP list, const char *name) {
  return (size_t)Rf_xlength(field(list, name));
}

static bool is_sound(Run run) {
  return run.op > OP_INPUT && run.op < OPERATION_COUNT &&
         (is_sum(run.op) ||
          (run.op == OP_PICK ? run.width > 0 : (size_t)run.width == operations[run.op].arity));
}

Section read_section(const Tape *tape, const char *name, size_t outputs) {
  SEXP list = field(tape->list, name);
  Section section = {.run_count = length_of(list, "runs") / 3,
                     .output_count = outputs == ANY_COUNT ? length_of(list, "outputs") : outputs};
  section.runs = (const Run *)indices_field(list, "runs", 3 * section.run_count, INT_MAX);
  double places = 0;
  double weights = 0;
  for (size_t k = 0; k < section.run_count; k++) {
    const Run run = section.runs[k];
    if (!is_sound(run)) {
      fail_damaged("runs", "operations that this version of pdmpsplit knows");
    }
    places += (double)run.count * (double)places_per_instruction(run);
    weights += (double)run.count * (double)weights_per_instruction(run);
  }
  if (places != (double)length_of(list, "places")) {
    fail_damaged("places", "as many as the runs need");
  }
  section.places = indices_field(list, "places", (size_t)places, tape->slot_count);
  section.weights = doubles_field(list, "weights", (size_t)weights);
  section.outputs = indices_field(list, "outputs", section.output_count, tape->slot_count);
  return section;
}
