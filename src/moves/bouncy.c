// B for the Bouncy Particle process: one reflection at most, after which the rate is 0.
#include "moves/moves.h"

void bouncy_bounce(Particle *particle, double time) {
  if (!update_force(particle)) {
    return;
  }
  const Kernels *const kernels = particle->kernels;
  const size_t dim = particle->dim;
  const double *const force = particle->force;
  const double slope = vector_dot(kernels, dim, particle->velocity, force);
  if (stream_event(&particle->stream, time * slope)) {
    const double factor = -2 * slope / vector_dot(kernels, dim, force, force);
    vector_add_scaled(kernels, dim, factor, force, particle->velocity);
    particle->direction_is_current = false;
    particle->counts.bounces++;
  } else {
    particle->log_ratio += time * slope;
  }
}
