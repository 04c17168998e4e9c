#include "moves/flock.h"

static void add_to_batch(Batch *batch, const Particle *particle, double *out) {
  batch->x[batch->count] = particle->position;
  batch->scratch[batch->count] = particle->scratch;
  batch->out[batch->count++] = out;
}

void update_forces(const Flock *flock) {
  const Dynamics *const dynamics = flock->members[0]->dynamics;
  Particle *waiting[MOST_POINTS] = {0};
  Batch batch = {0};
  for (size_t p = 0; p < flock->count; p++) {
    Particle *const particle = flock->members[p];
    if (!particle->fault && !particle->gradient_is_current) {
      waiting[batch.count] = particle;
      add_to_batch(&batch, particle, particle->gradient);
    }
  }
  dynamics->gradients(dynamics->target, &batch);
  for (size_t p = 0; p < MOST_POINTS && waiting[p]; p++) {
    take_gradient(waiting[p]);
  }
}

void find_potentials(const Flock *flock, double *potentials) {
  const Target *const target = flock->members[0]->dynamics->target;
  Batch batch = {0};
  for (size_t p = 0; p < flock->count; p++) {
    Particle *const particle = flock->members[p];
    potentials[p] = NAN;
    if (!particle->fault) {
      particle->counts.densities++;
      add_to_batch(&batch, particle, &potentials[p]);
    }
  }
  target->table->potentials(target, &batch);
}
