// A particle's vector operations, which become passes on threads where its vectors are long.
#ifndef PDMP_CORE_MOVES_PASSES_H
#define PDMP_CORE_MOVES_PASSES_H

#include "core/moves/particle.h"
#include "simd/long_vectors.h"

enum { MOST_WAITING = 12 };

// Passes that wait to run together, since each alone would be bound by memory. Only a chain whose
// moves touch its vectors through passes and update_force() may have a queue.
struct PassQueue {
  Pass passes[MOST_WAITING];
  size_t count;
};

static inline Team particle_team(const Particle *particle) {
  const Target *const target = particle->dynamics->target;
  return (Team){particle->kernels, target->threads, target->pool};
}

// Runs a pass over long vectors, or leaves it in the queue, which then counts its bounces.
Bounces submit_pass(Particle *particle, Pass pass);
void run_queue(Particle *particle);

// Comes before anything but a pass reads the particle's vectors.
static inline void catch_up(Particle *particle) {
  if (particle->queue) {
    run_queue(particle);
  }
}

static inline void particle_add_scaled(Particle *particle, double factor, const double *x,
                                       double *y) {
  if (particle->dim < LONG_VECTOR) {
    vector_add_scaled(particle->kernels, particle->dim, factor, x, y);
  } else {
    submit_pass(particle, add_scaled_pass(factor, x, y));
  }
}

static inline double particle_dot(const Particle *particle, const double *a, const double *b) {
  return particle->dim < LONG_VECTOR ? vector_dot(particle->kernels, particle->dim, a, b)
                                     : long_dot(particle_team(particle), particle->dim, a, b);
}

#endif
