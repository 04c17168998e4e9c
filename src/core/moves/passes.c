#include "core/moves/passes.h"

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
