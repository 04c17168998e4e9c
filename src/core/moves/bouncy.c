// B for the Bouncy Particle process: one reflection at most, after which the rate is 0.
#include "core/moves/moves.h"

void reflect(Particle *particle, const double *force, double slope) {
  const Kernels *const kernels = particle->kernels;
  const double factor = -2 * slope / vector_dot(kernels, particle->dim, force, force);
  vector_add_scaled(kernels, particle->dim, factor, force, particle->velocity);
  particle->direction_is_current = false;
  particle->counts.bounces++;
}

void bouncy_bounce(Particle *particle, double time) {
  if (!update_force(particle)) {
    return;
  }
  const double *const force = particle->force;
  const double slope = vector_dot(particle->kernels, particle->dim, particle->velocity, force);
  if (stream_event(&particle->stream, time * slope)) {
    reflect(particle, force, slope);
  } else {
    particle->log_ratio += time * slope;
  }
}
