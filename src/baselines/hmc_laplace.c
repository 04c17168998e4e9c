// Unadjusted Hamiltonian Monte Carlo with kinetic energy |p|_1, so that the velocity is sign(p).
// The common force acts in short inner steps, and a random term at both ends of each outer step.
#include "baselines/baselines.h"
#include "moves/moves.h"
#include "moves/terms.h"

static void kick(Particle *particle, double time, const double *force) {
  particle->kernels->laplace_kick(particle->dim, time, force, particle->momentum,
                                  particle->velocity);
  particle->direction_is_current = false;
}

static void kick_by_term(Particle *particle, double time) {
  if (particle->dynamics->split && draw_term(particle)) {
    kick(particle, time, particle->term_force);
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

void hmc_laplace(Particle *particle, double time) {
  const HmcSettings *const settings = particle->dynamics->baseline;
  particle->kernels->draw_laplace(particle->dim, stream_bits(&particle->stream),
                                  particle->momentum);
  particle->counts.refreshments++;
  for (size_t k = 0; k < settings->outer_steps && !particle->fault; k++) {
    kick_by_term(particle, time / 2);
    follow_common_force(particle, time, settings->inner_steps);
    kick_by_term(particle, time / 2);
  }
}
