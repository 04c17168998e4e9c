// Unadjusted Hamiltonian Monte Carlo with kinetic energy |p|_1, so that the velocity is sign(p).
// The common force acts in short inner steps, and a random term at both ends of each outer step.
#include <limits.h>

#include "core/baselines/baselines.h"
#include "core/moves/moves.h"
#include "core/subsampling/subsampling.h"

enum { OUTER_STEPS, INNER_STEPS };

static double *momentum(const Particle *particle) {
  return work_vector(particle, 0);
}

static void kick(Particle *particle, double time, const double *force) {
  particle->kernels->laplace_kick(particle->dim, time, force, momentum(particle),
                                  particle->velocity);
  particle->direction_is_current = false;
}

static void kick_by_term(Particle *particle, double time) {
  if (particle->dynamics->subsampling && draw_term(particle)) {
    kick(particle, time, particle->term->force);
  }
}

// Leapfrog, with the half kicks of adjacent steps merged. Each step takes one new gradient.
static void follow_common_force(Particle *particle, double time, size_t steps) {
  const double step = time / (double)steps;
  for (size_t k = 0; k <= steps && update_force(particle); k++) {
    kick(particle, k == 0 || k == steps ? step / 2 : step, particle->force);
    if (k < steps) {
      drift(particle, step);
    }
  }
}

// One trajectory from a fresh momentum. `time` is the length of an outer step.
static void hmc_laplace(Particle *particle, double time) {
  const double *const settings = particle->dynamics->baseline->settings;
  particle->kernels->draw_laplace(particle->dim, stream_bits(&particle->stream),
                                  momentum(particle));
  particle->counts.refreshments++;
  for (size_t k = 0; k < (size_t)settings[OUTER_STEPS] && !particle->fault; k++) {
    kick_by_term(particle, time / 2);
    follow_common_force(particle, time, (size_t)settings[INNER_STEPS]);
    kick_by_term(particle, time / 2);
  }
}

const BaselineTable hmc_laplace_table = {
    .name = "hmc_laplace",
    .step = hmc_laplace,
    .settings = {[OUTER_STEPS] = {"n_outer", 1, INT_MAX, true},
                 [INNER_STEPS] = {"n_inner", 1, INT_MAX, true}},
    .work_vectors = 1};
