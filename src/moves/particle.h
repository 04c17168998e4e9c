// The state that moves act on, and the rules that they follow.
//
// With a metric L L', the process is the paper's in the coordinates u of x = L u. The position is
// kept as x and the velocity in u, so the drift follows L v and bounces see L' times the gradient.
#ifndef PDMP_MOVES_PARTICLE_H
#define PDMP_MOVES_PARTICLE_H

#include "random/stream.h"
#include "simd/long_vectors.h"
#include "targets/target.h"

typedef struct Particle Particle;
typedef struct Shear Shear;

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
  LinearMap metric; // L
  Process process;
  Move drift;
  Move moving_bounce;     // with atoms, B for the coordinates that are not frozen
  size_t jumps;           // the coordinates that J visits in a step
  const double *coupling; // for J: NULL, or a fixed dim x dim stand-in for the Hessian
  double refresh_rate, excess_rate;
  bool smooth_rates;
  // With split forces, `gradient` is the common part and common_bounce is B for that part alone.
  bool split;
  Move common_bounce;
  const double *bound_weights; // see bound_weights() in R
  const void *baseline;        // the settings of a move from baselines/
  bool continuous;             // that move leaves the moments of its path
  bool own_filter;             // or runs its own Metropolis test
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

// Passes over long vectors that wait to run together, since each alone would be bound by memory.
// Only a chain whose moves touch its vectors through passes and update_force() may have one.
enum { MOST_WAITING = 12 };
typedef struct {
  Pass passes[MOST_WAITING];
  size_t count;
} Backlog;

struct Particle {
  const Dynamics *dynamics;
  const Kernels *kernels;
  size_t dim;
  double *position, *velocity, *gradient;
  double *direction; // L v; under the unit metric, the velocity itself
  double *force;     // L' gradient; under the unit metric, the gradient itself
  double *site;      // if not NULL, receives the position at which each gradient is taken
  double *momentum;  // work space for baselines
  double *work;      // for them too, and for walls and atoms
  // With split forces, a random term and L' times it.
  double *term, *term_force;
  bool direction_is_current, gradient_is_current;
  Fault fault;
  double potential;     // at the position; kept up only by the Metropolis filter
  double log_ratio;     // log of reverse over forward probability of the bounces so far
  double refresh_clock; // an Exp(1) budget that refresh_rate uses up
  Stream stream;
  Counts counts;
  void *scratch;
  Shear *shear;
  double *path_mean, *path_variance; // over the time of the last step, if that is continuous
  Backlog *backlog;                  // or NULL
};

// Brings gradient and force up to date, at no cost if the particle has not moved. Returns false,
// and sets the fault, if they are not finite.
bool update_force(Particle *particle);

// The second half of that, for a gradient that has just been evaluated.
bool take_gradient(Particle *particle);

// The force that belongs to the gradient in hand.
void whiten_gradient(Particle *particle);

static inline Team particle_team(const Particle *particle) {
  return (Team){particle->kernels, particle->dynamics->target->threads};
}

// Runs a pass over long vectors, or leaves it in the backlog, which then counts its bounces.
Bounces submit_pass(Particle *particle, Pass pass);
void run_backlog(Particle *particle);

// Comes before anything but a pass reads the particle's vectors.
static inline void catch_up(Particle *particle) {
  if (particle->backlog) {
    run_backlog(particle);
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

static inline void update_direction(Particle *particle) {
  if (!particle->direction_is_current && particle->direction != particle->velocity) {
    map_times(particle->kernels, &particle->dynamics->metric, particle->velocity,
              particle->direction);
  }
  particle->direction_is_current = true;
}

#endif
