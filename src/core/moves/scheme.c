#include "core/moves/scheme.h"

// These are inlined so that a lone particle, with its constant `count`, pays for no loop.
#define SPECIALISED static inline __attribute__((always_inline))

SPECIALISED void run_letters(const Scheme *scheme, size_t begin, size_t end,
                             const ParticleBatch *batch, size_t count, const double *step_sizes) {
  for (size_t i = begin; i < end; i++) {
    const Letter *const letter = &scheme->letters[i];
    if (count > 1 && letter->move == batch->members[0]->dynamics->process.bounce) {
      update_forces(batch);
    }
    for (size_t p = 0; p < count; p++) {
      if (!batch->members[p]->fault) {
        letter->move(batch->members[p], letter->share * step_sizes[p]);
      }
    }
  }
}

SPECIALISED bool step(const Scheme *scheme, const ParticleBatch *batch, size_t count) {
  double step_sizes[MOST_POINTS];
  for (size_t p = 0; p < count; p++) {
    step_sizes[p] = batch->step_sizes[p];
    if (scheme->jitter > 0) {
      step_sizes[p] *= 1 + scheme->jitter * (2 * stream_uniform(&batch->members[p]->stream) - 1);
    }
  }
  if (!scheme_is_adjusted(scheme)) {
    run_letters(scheme, 0, scheme->length, batch, count, step_sizes);
    return !batch->members[0]->fault;
  }
  run_letters(scheme, 0, scheme->filter_begin, batch, count, step_sizes);
  filter_open(batch);
  run_letters(scheme, scheme->filter_begin, scheme->filter_end, batch, count, step_sizes);
  filter_close(batch);
  run_letters(scheme, scheme->filter_end, scheme->length, batch, count, step_sizes);
  return true;
}

bool scheme_step(const Scheme *scheme, const ParticleBatch *batch) {
  return batch->count == 1 ? step(scheme, batch, 1) : step(scheme, batch, batch->count);
}
