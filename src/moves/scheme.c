#include "moves/scheme.h"

#include "moves/filter.h"

static inline void run_letters(const Scheme *scheme, size_t begin, size_t end, double step_size,
                               Particle *particle) {
  for (size_t i = begin; i < end && !particle->fault; i++) {
    scheme->letters[i].move(particle, scheme->letters[i].share * step_size);
  }
}

bool scheme_step(const Scheme *scheme, double step_size, Particle *particle, const Origin *origin) {
  if (scheme->jitter > 0) {
    step_size *= 1 + scheme->jitter * (2 * stream_uniform(&particle->stream) - 1);
  }
  if (!scheme_is_adjusted(scheme)) {
    run_letters(scheme, 0, scheme->length, step_size, particle);
    return !particle->fault;
  }
  run_letters(scheme, 0, scheme->filter_begin, step_size, particle);
  filter_open(particle, origin);
  run_letters(scheme, scheme->filter_begin, scheme->filter_end, step_size, particle);
  filter_close(particle, origin);
  run_letters(scheme, scheme->filter_end, scheme->length, step_size, particle);
  return true;
}
