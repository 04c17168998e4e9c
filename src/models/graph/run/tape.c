// Runs one section of a tape for R.
#include "models/graph/entry_points.h"
#include "models/graph/tape/read.h"
#include "r/memory.h"
#include "r/settings.h"
#include "r/sparse.h"

#include <limits.h>

// `spec` has the `tape`, the name of its `section` and a `seed`. `values` is a matrix with a row
// for each of `stored` points, of which some `rows` are used. The inputs are some of its `columns`.
// Both count from 0. The result has a row for each point, and a column for each output.
SEXP pdmp_run_tape(SEXP spec) {
  const Tape tape = read_tape(field(spec, "tape"));
  const Section section =
      read_section(&tape, as_string(field(spec, "section"), "section"), ANY_COUNT);
  const size_t stored = count_field(spec, "stored", 1, INT_MAX);
  const size_t width = (size_t)Rf_xlength(field(spec, "values")) / stored;
  const double *const values = doubles_field(spec, "values", stored * width);
  const size_t count = (size_t)Rf_xlength(field(spec, "rows"));
  const int *const rows = indices_field(spec, "rows", count, stored);
  const int *const columns = indices_field(spec, "columns", tape.input_count, width);
  const Kernels *const kernels = read_kernels(field(spec, "backend"));
  const Stream seed = read_seed(field(spec, "seed"));
  Machine machine = {
      take_memory(R_NilValue, tape.slot_count, sizeof(Slot)), kernels->backend, 0, {0}};
  for (size_t p = 0; p < MOST_POINTS; p++) {
    machine.generators[p] = take_memory(R_NilValue, 1, sizeof(Generator));
    start_generator(machine.generators[p], kernels, seed, p);
  }
  SEXP result = PROTECT(new_matrix(count, section.output_count));
  double *const out = REAL(result);
  Pacer pacer = new_pacer();
  for (size_t first = 0; first < count; first += MOST_POINTS) {
    const double *points[MOST_POINTS];
    for (size_t p = 0; p < MOST_POINTS; p++) {
      points[p] = values + rows[smaller(first + p, count - 1)];
    }
    for (size_t k = 0; k < tape.input_count; k++) {
      for (size_t p = 0; p < MOST_POINTS; p++) {
        input_slots(&machine)[k].lane[p] = points[p][(size_t)columns[k] * stored];
      }
    }
    machine.points = smaller(count - first, MOST_POINTS);
    run_section(&section, &machine);
    for (size_t k = 0; k < section.output_count; k++) {
      memcpy(out + first + k * count, output_slot(&section, &machine, k),
             machine.points * sizeof(double));
    }
    pace(&pacer, 64 * (section.run_count + tape.slot_count));
  }
  UNPROTECT(1);
  return result;
}
