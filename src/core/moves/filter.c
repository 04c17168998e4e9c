#include "core/moves/batch.h"
#include "core/moves/moves.h"

static double potential_here(Particle *particle) {
  const Target *const target = particle->dynamics->target;
  particle->counts.densities++;
  return target->table->potential(target, particle->position, particle->scratch);
}

void update_potential(Particle *particle) {
  if (isnan(particle->potential)) {
    particle->potential = potential_here(particle);
  }
}

void filter_open(const ParticleBatch *batch) {
  for (size_t p = 0; p < batch->count; p++) {
    Particle *const particle = batch->members[p];
    const Origin *const origin = batch->origins[p];
    update_potential(particle);
    update_direction(particle);
    vector_copy(particle->dim, particle->position, origin->position);
    vector_copy(particle->dim, particle->velocity, origin->velocity);
    vector_copy(particle->dim, particle->direction, origin->direction);
    particle->log_ratio = 0;
  }
}

static void reject(Particle *particle, const Origin *origin) {
  vector_copy(particle->dim, origin->position, particle->position);
  vector_scale(particle->dim, -1, origin->velocity, particle->velocity);
  vector_scale(particle->dim, -1, origin->direction, particle->direction);
  particle->direction_is_current = true;
  particle->gradient_is_current = false;
}

static double proposed_potential(Particle *particle) {
  return particle->fault ? NAN : potential_here(particle);
}

// Inlined, since a call would show in a one-dimensional step.
static inline __attribute__((always_inline)) bool accepts(Particle *particle, double potential) {
  const double log_ratio = particle->potential - potential + particle->log_ratio;
  double acceptance = 0;
  if (isfinite(potential) && !isnan(log_ratio)) {
    acceptance = log_ratio >= 0 ? 1 : exp(log_ratio);
  } else {
    particle->counts.nonfinite++;
  }
  particle->fault = FAULT_NONE;
  particle->counts.rejections += 1 - acceptance;
  if (stream_uniform(&particle->stream) < acceptance) {
    particle->potential = potential;
    particle->counts.stall = 0;
    return true;
  }
  Counts *const counts = &particle->counts;
  counts->stall++;
  counts->longest_stall = fmax(counts->longest_stall, counts->stall);
  return false;
}

bool filter_accepts(Particle *particle) {
  return accepts(particle, proposed_potential(particle));
}

void filter_close(const ParticleBatch *batch) {
  double potentials[MOST_POINTS] = {0};
  if (batch->count == 1) {
    potentials[0] = proposed_potential(batch->members[0]);
  } else {
    find_potentials(batch, potentials);
  }
  for (size_t p = 0; p < batch->count; p++) {
    if (!accepts(batch->members[p], potentials[p])) {
      reject(batch->members[p], batch->origins[p]);
    }
  }
}
