#include "core/moves/particle.h"

#include "core/moves/passes.h"

void whiten_gradient(Particle *particle) {
  if (particle->force != particle->gradient) {
    metric_transposed_times(&particle->dynamics->metric, particle->gradient, particle->force);
  }
}

bool take_gradient(Particle *particle) {
  particle->counts.gradients++;
  if (particle->site) {
    vector_copy(particle->dim, particle->position, particle->site);
  }
  whiten_gradient(particle);
  // The test does not involve the velocity, so a step and its reverse fail it together.
  const bool finite = isfinite(particle_dot(particle, particle->force, particle->force));
  particle->gradient_is_current = finite;
  if (!finite) {
    particle->fault = FAULT_NONFINITE;
  }
  return finite;
}

bool update_force(Particle *particle) {
  if (particle->gradient_is_current) {
    return true;
  }
  catch_up(particle);
  const Dynamics *const dynamics = particle->dynamics;
  if (dynamics->gradient) {
    dynamics->gradient(dynamics->target, particle->position, particle->scratch, particle->gradient);
  } else {
    difference_gradient(dynamics->target, dynamics->difference_scale, particle->position,
                        particle->scratch, particle->gradient);
  }
  return take_gradient(particle);
}
