#include "moves/scheme.h"

#include "moves/filter.h"

// These are inlined so that a lone particle, with its constant `count`, pays for no loop.
#define SPECIALISED static inline __attribute__((always_inline))

SPECIALISED void run_letters(const Scheme *scheme, size_t begin, size_t end, const Flock *flock,
                             size_t count, const double *step_sizes) {
  for (size_t i = begin; i < end; i++) {
    const Letter *const letter = &scheme->letters[i];
    if (count > 1 && letter->move == flock->members[0]->dynamics->process.bounce) {
      update_forces(flock);
    }
    for (size_t p = 0; p < count; p++) {
      if (!flock->members[p]->fault) {
        letter->move(flock->members[p], letter->share * step_sizes[p]);
      }
    }
  }
}

SPECIALISED bool step(const Scheme *scheme, const Flock *flock, size_t count) {
  double step_sizes[MOST_POINTS];
  for (size_t p = 0; p < count; p++) {
    step_sizes[p] = flock->step_sizes[p];
    if (scheme->jitter > 0) {
      step_sizes[p] *= 1 + scheme->jitter * (2 * stream_uniform(&flock->members[p]->stream) - 1);
    }
  }
  if (!scheme_is_adjusted(scheme)) {
    run_letters(scheme, 0, scheme->length, flock, count, step_sizes);
    return !flock->members[0]->fault;
  }
  run_letters(scheme, 0, scheme->filter_begin, flock, count, step_sizes);
  filter_open(flock);
  run_letters(scheme, scheme->filter_begin, scheme->filter_end, flock, count, step_sizes);
  filter_close(flock);
  run_letters(scheme, scheme->filter_end, scheme->length, flock, count, step_sizes);
  return true;
}

bool scheme_step(const Scheme *scheme, const Flock *flock) {
  return flock->count == 1 ? step(scheme, flock, 1) : step(scheme, flock, flock->count);
}
