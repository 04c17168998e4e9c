// D and B for one variable under the unit metric, where loops and dispatch would be most of a step.
#include "core/moves/moves.h"

void drift_one(Particle *particle, double time) {
  particle->position[0] += time * particle->velocity[0];
  particle->gradient_is_current = false;
}

// With canonical rates, a flip and a reflection are the same.
void bounce_one(Particle *particle, double time) {
  const Dynamics *const dynamics = particle->dynamics;
  if (!particle->gradient_is_current) {
    dynamics->gradient(dynamics->target, particle->position, particle->scratch, particle->gradient);
    particle->counts.gradients++;
    if (particle->gradient_position) {
      particle->gradient_position[0] = particle->position[0];
    }
    if (!isfinite(particle->gradient[0] * particle->gradient[0])) {
      particle->fault = FAULT_NONFINITE;
      return;
    }
    particle->gradient_is_current = true;
  }
  const double hazard = time * particle->velocity[0] * particle->gradient[0];
  if (stream_event(&particle->stream, hazard)) {
    particle->velocity[0] = -particle->velocity[0];
    particle->counts.bounces++;
  } else {
    particle->log_ratio += hazard;
  }
}
