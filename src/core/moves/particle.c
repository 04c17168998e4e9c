#include "core/moves/particle.h"

#include "core/moves/passes.h"

void whiten_gradient(Particle *particle) {
  if (particle->force != particle->gradient) {
    metric_transposed_times(&particle->dynamics->metric, particle->gradient, particle->force);
  }
}

bool take_gradient(Particle *particle) {
  particle->counts.gradients++;
  if (particle->gradient_position) {
    vector_copy(particle->dim, particle->position, particle->gradient_position);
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

Bounces submit_pass(Particle *particle, Pass pass) {
  PassQueue *const queue = particle->queue;
  if (!queue) {
    return run_passes(particle_team(particle), particle->dim, &pass, 1);
  }
  if (queue->count == MOST_WAITING) {
    run_queue(particle);
  }
  queue->passes[queue->count++] = pass;
  return (Bounces){0, 0};
}

void run_queue(Particle *particle) {
  PassQueue *const queue = particle->queue;
  if (queue->count > 0) {
    particle->counts.bounces +=
        run_passes(particle_team(particle), particle->dim, queue->passes, queue->count).count;
    queue->count = 0;
  }
}
