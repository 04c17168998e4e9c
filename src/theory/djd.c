#include "theory/djd.h"

// The explicit midpoint rule, whose error is of the same order as the splitting's.
static void follow_field(const Pdmp *process, double time, Path *path) {
  process->vector_field(process->model, path->state, path->velocity);
  for (size_t i = 0; i < process->dim; i++) {
    path->midpoint[i] = path->state[i] + time / 2 * path->velocity[i];
  }
  process->vector_field(process->model, path->midpoint, path->velocity);
  for (size_t i = 0; i < process->dim; i++) {
    path->state[i] += time * path->velocity[i];
  }
}

static void drift(const Pdmp *process, double time, Path *path) {
  if (process->flow) {
    process->flow(process->model, time, path->state);
  } else {
    follow_field(process, time, path);
  }
}

// Without the flow, the rate is constant between jumps, so the waits are exponential.
static bool jump(const Pdmp *process, double time, Path *path) {
  for (int count = 0; count <= MOST_JUMPS; count++) {
    const double rate = process->rate(process->model, path->state);
    const double budget = stream_exponential(&path->stream);
    if (budget >= rate * time) {
      return true;
    }
    time -= budget / rate;
    process->jump(process->model, path->state);
    path->jumps++;
  }
  return false;
}

bool djd_step(const Pdmp *process, double step_size, Path *path) {
  drift(process, step_size / 2, path);
  if (!jump(process, step_size, path)) {
    return false;
  }
  drift(process, step_size / 2, path);
  return true;
}
