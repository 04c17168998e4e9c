// B under subsampling, where the gradient is a common part plus the mean of a random term (see
// core/target/terms.h). Throughout, the position stands still, the particle's
// force is the common one, and the velocity jumps at the rate of that force plus the mean rate of a
// random term.
#ifndef PDMP_CORE_SUBSAMPLING_SUBSAMPLING_H
#define PDMP_CORE_SUBSAMPLING_SUBSAMPLING_H

#include "core/moves/particle.h"
#include "core/target/terms.h"

struct Subsampling {
  TermSizes sizes;
  Move common_bounce;          // B for the common part alone
  const double *bound_weights; // see bound_weights() in R
};

struct Term {
  double *gradient;
  double *force; // L' gradient; under the unit metric, the gradient itself
};

// Makes the dynamics follow the common part, and gives it the B that adds the terms.
void add_subsampling(Dynamics *dynamics, const double *bound_weights, Allocator allocator);
Term *new_term(const Dynamics *dynamics, Allocator allocator);

// Thinning simulates B exactly, and needs bounds on the terms.
void zigzag_bounce_thinned(Particle *particle, double time);
void zigzag_bounce_by_coordinate(Particle *particle, double time);
void zigzag_bounce_unthinned(Particle *particle, double time);
void bouncy_bounce_thinned(Particle *particle, double time);
void bouncy_bounce_unthinned(Particle *particle, double time);

// Lets rounding pass where a bound is attained.
#define BOUND_SLACK (1 + 1e-9)

// Draws the particle's term. Returns false if it is 0 or the step has failed.
bool draw_term(Particle *particle);

// Fails the step, and returns true, if it would take more events than it could finish in good time.
bool too_many_events(Particle *particle, double events);

typedef enum { NORM_ONE, NORM_TWO } Norm;

// No whitened term at this position has a larger norm.
double term_bound(Particle *particle, Norm norm);

// A process as thinning sees it. Its rate for a term is at most `speed` times the term's norm.
typedef struct {
  Norm norm;
  double speed;
  // Jumps in the term's force if its rate exceeds `threshold`.
  void (*jump)(Particle *particle, double threshold);
} Thinning;

// Simulates B exactly.
void bounce_by_thinning(Particle *particle, double time, const Thinning *process);

#endif
