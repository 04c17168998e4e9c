// The Zig-Zag process in continuous time, by Poisson thinning. If the gradient has the Lipschitz
// constant L, the rate of each coordinate grows by at most L sqrt(dim) in unit time.
#include <float.h>

#include "core/baselines/baselines.h"
#include "core/moves/moves.h"

enum { MOST_PROPOSALS = 100000 };

static inline double flip_rate(const Particle *particle, size_t index) {
  const double slope = particle->velocity[index] * particle->force[index];
  return (slope + fabs(slope)) / 2;
}

static double total_rate(const Particle *particle) {
  double total = 0;
  for (size_t i = 0; i < particle->dim; i++) {
    total += flip_rate(particle, i);
  }
  return total;
}

// In proportion to the bounds, which are the rates in hand plus a common `slack`.
static size_t draw_coordinate(Particle *particle, double total, double slack) {
  double level = stream_uniform(&particle->stream) * (total + (double)particle->dim * slack);
  size_t index = 0;
  for (; index + 1 < particle->dim; index++) {
    level -= flip_rate(particle, index) + slack;
    if (level < 0) {
      break;
    }
  }
  return index;
}

static inline double *path_start(const Particle *particle) {
  return work_vector(particle, 0);
}

// With u the distance from the start of the step, u and u^2 have the primitives v u^2 / 2 and
// v u^3 / 3 on each straight piece. A flip is the end of two pieces, and the end of the step of
// one.
static inline void integrate_ends(Particle *particle, size_t index, double pieces) {
  const double u = particle->position[index] - path_start(particle)[index];
  const double term = pieces * particle->velocity[index] * u * u;
  particle->path->mean[index] += term / 2;
  particle->path->variance[index] += term * u / 3;
}

static void open_path(Particle *particle) {
  if (!particle->path) {
    return;
  }
  vector_copy(particle->dim, particle->position, path_start(particle));
  memset(particle->path->mean, 0, particle->dim * sizeof(double));
  memset(particle->path->variance, 0, particle->dim * sizeof(double));
}

static void close_path(Particle *particle, double time) {
  for (size_t i = 0; particle->path && i < particle->dim; i++) {
    integrate_ends(particle, i, 1);
    const double shift = particle->path->mean[i] / time;
    particle->path->mean[i] = path_start(particle)[i] + shift;
    particle->path->variance[i] = particle->path->variance[i] / time - shift * shift;
  }
}

static void thin_proposal(Particle *particle, size_t index, double bound) {
  const double rate = flip_rate(particle, index);
  // A tight bound is met with equality, up to the error of the gradient.
  if (rate > bound * (1 + 1e-4)) {
    particle->fault = FAULT_BOUND;
  } else if (stream_uniform(&particle->stream) * bound < rate) {
    if (particle->path) {
      integrate_ends(particle, index, 2);
    }
    particle->velocity[index] = -particle->velocity[index];
    particle->direction_is_current = false;
    particle->counts.bounces++;
  }
}

// Follows the process for the given time.
static void zigzag_thinning(Particle *particle, double time) {
  const double lipschitz = particle->dynamics->baseline->settings[0];
  const double dim = (double)particle->dim;
  const double growth = lipschitz * sqrt(dim);
  double left = time;
  open_path(particle);
  for (size_t proposals = 0; !particle->fault && update_force(particle); proposals++) {
    const double total = total_rate(particle);
    const double budget = stream_exponential(&particle->stream);
    const double wait = 2 * budget / (total + sqrt(total * total + 2 * dim * growth * budget));
    if (wait >= left) {
      drift(particle, left);
      close_path(particle, time);
      return;
    }
    const size_t index = draw_coordinate(particle, total, growth * wait);
    const double bound = flip_rate(particle, index) + growth * wait;
    drift(particle, wait);
    left -= wait;
    if (proposals == MOST_PROPOSALS) {
      particle->fault = FAULT_EVENTS;
    } else if (update_force(particle)) {
      thin_proposal(particle, index, bound);
    }
  }
}

const BaselineTable zigzag_thinning_table = {.name = "zigzag_thinning",
                                             .step = zigzag_thinning,
                                             .settings = {{"lipschitz", DBL_MIN, DBL_MAX, false}},
                                             .work_vectors = 1,
                                             .leaves_path = true};
