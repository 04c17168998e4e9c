// The state that moves act on, and the rules that they follow.
//
// With a metric L L', the process is the paper's in the coordinates u of x = L u. The position is
// kept as x and the velocity in u, so the drift follows L v and bounces see L' times the gradient.
#ifndef PDMP_CORE_MOVES_PARTICLE_H
#define PDMP_CORE_MOVES_PARTICLE_H

#include "core/metric/metric.h"
#include "core/target/batch.h"
#include "random/stream.h"

typedef struct Particle Particle;

// The optional parts of the dynamics and of a particle. Each is NULL where it is not in use.
typedef struct Subsampling Subsampling; // core/subsampling
typedef struct Term Term;
typedef struct Selection Selection; // core/selection
typedef struct Shear Shear;
typedef struct Baseline Baseline; // core/baselines
typedef struct PathMoments PathMoments;
typedef struct PassQueue PassQueue; // core/moves/passes.h

// Runs one part of the generator for the given time.
typedef void (*Move)(Particle *particle, double time);

typedef struct {
  Move bounce;
  void (*draw_velocity)(Particle *particle);
  void (*rebound)(Particle *particle, const double *normal); // from a wall
} Process;

// Shared by all chains, and constant while they run.
typedef struct {
  const Target *target;
  VectorField gradient; // NULL for central differences
  BatchEntry gradients; // NULL, or the same for several particles
  const double *difference_scale;
  Metric metric;
  Process process;
  Move drift;
  double refresh_rate, excess_rate;
  bool smooth_rates;
  Matrix mode_shifts;  // the ways between known modes, in columns; there may be none
  size_t work_vectors; // that the moves need
  const Subsampling *subsampling;
  const Selection *selection;
  const Baseline *baseline;
} Dynamics;

// Doubles, so that R stores them as they are and they cannot overflow.
typedef struct {
  double steps, gradients, densities, bounces, refreshments, nonfinite;
  double rejections;           // the sum of rejection probabilities
  double stall, longest_stall; // consecutive rejections
  double terms, bulk_terms;    // drawn at random, and read in passes
  double term_bounces;
  double wall_hits, frozen; // frozen coordinates are summed over the B moves
} Counts;

// Why a step failed. R knows these numbers.
typedef enum { FAULT_NONE, FAULT_NONFINITE, FAULT_BOUND, FAULT_EVENTS, FAULT_WALLS } Fault;

struct Particle {
  const Dynamics *dynamics;
  const Kernels *kernels;
  size_t dim;
  double *position, *velocity, *gradient;
  double *direction;         // L v; under the unit metric, the velocity itself
  double *force;             // L' gradient; under the unit metric, the gradient itself
  double *gradient_position; // if not NULL, receives the position at which each gradient is taken
  double *work;              // see work_vector()
  bool direction_is_current, gradient_is_current;
  Fault fault;
  double potential;     // at the position; kept up only by the Metropolis filter
  double log_ratio;     // log of reverse over forward probability of the bounces so far
  double refresh_clock; // an Exp(1) budget that refresh_rate uses up
  Stream stream;
  Counts counts;
  void *scratch;
  Term *term;
  Shear *shear;
  PathMoments *path;
  PassQueue *queue;
};

// Brings gradient and force up to date, at no cost if the particle has not moved. Returns false,
// and sets the fault, if they are not finite.
bool update_force(Particle *particle);

// The second half of that, for a gradient that has just been evaluated.
bool take_gradient(Particle *particle);

// The force that belongs to the gradient in hand.
void whiten_gradient(Particle *particle);

// One of the Dynamics.work_vectors. Its contents last for one move, unless moves.h says otherwise.
static inline double *work_vector(const Particle *particle, size_t index) {
  return particle->work + index * padded(particle->dim);
}

static inline void update_direction(Particle *particle) {
  if (!particle->direction_is_current && particle->direction != particle->velocity) {
    metric_times(&particle->dynamics->metric, particle->velocity, particle->direction);
  }
  particle->direction_is_current = true;
}

#endif
