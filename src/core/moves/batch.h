// Particles that take their steps side by side, so that one pass over a target's data serves them
// all. Each does exactly what it would do alone.
#ifndef PDMP_CORE_MOVES_BATCH_H
#define PDMP_CORE_MOVES_BATCH_H

#include "core/moves/particle.h"

// Room for the state that a rejection goes back to.
typedef struct {
  double *position, *velocity, *direction;
} Origin;

// More than one member needs an adjusted scheme, and Dynamics.gradients.
typedef struct {
  size_t count;
  Particle *members[MOST_POINTS];
  const Origin *origins[MOST_POINTS];
  double step_sizes[MOST_POINTS];
} ParticleBatch;

// Both skip the members that have a fault. The first is update_force() for all others.
void update_forces(const ParticleBatch *batch);
void find_potentials(const ParticleBatch *batch, double *potentials);

// After a step, for a target that has a DiscreteTable.
void move_discrete(const ParticleBatch *batch);

// The non-reversible Metropolis filter: a rejection restores the start and reverses its velocity.

void filter_open(const ParticleBatch *batch);
void filter_close(const ParticleBatch *batch);

#endif
