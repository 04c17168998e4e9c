#include "core/moves/batch.h"

#include "core/target/discrete.h"

static void add_point(PointBatch *points, const Particle *particle, double *out) {
  points->x[points->count] = particle->position;
  points->scratch[points->count] = particle->scratch;
  points->out[points->count++] = out;
}

void update_forces(const ParticleBatch *batch) {
  const Dynamics *const dynamics = batch->members[0]->dynamics;
  Particle *waiting[MOST_POINTS] = {0};
  PointBatch points = {0};
  for (size_t p = 0; p < batch->count; p++) {
    Particle *const particle = batch->members[p];
    if (!particle->fault && !particle->gradient_is_current) {
      waiting[points.count] = particle;
      add_point(&points, particle, particle->gradient);
    }
  }
  dynamics->gradients(dynamics->target, &points);
  for (size_t p = 0; p < MOST_POINTS && waiting[p]; p++) {
    take_gradient(waiting[p]);
  }
}

void find_potentials(const ParticleBatch *batch, double *potentials) {
  const Target *const target = batch->members[0]->dynamics->target;
  PointBatch points = {0};
  for (size_t p = 0; p < batch->count; p++) {
    Particle *const particle = batch->members[p];
    potentials[p] = NAN;
    if (!particle->fault) {
      particle->counts.densities++;
      add_point(&points, particle, &potentials[p]);
    }
  }
  target->table->batch->potentials(target, &points);
}

// The velocity is independent of the discrete unknowns, so it stays as it is.
void move_discrete(const ParticleBatch *batch) {
  const Target *const target = batch->members[0]->dynamics->target;
  PointBatch points = {0};
  Stream *streams[MOST_POINTS] = {0};
  for (size_t p = 0; p < batch->count; p++) {
    Particle *const particle = batch->members[p];
    add_point(&points, particle, &particle->potential);
    streams[p] = &particle->stream;
    particle->gradient_is_current = false;
  }
  target->table->discrete->move(target, &points, streams);
}
