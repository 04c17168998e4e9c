// What the B moves on split forces share. Throughout, the position stands still, the particle's
// force is the common one, and the velocity jumps at the rate of that force plus the mean rate of a
// random term.
#ifndef PDMP_MOVES_TERMS_H
#define PDMP_MOVES_TERMS_H

#include "moves/particle.h"

// Lets rounding pass where a bound is attained.
#define BOUND_SLACK (1 + 1e-9)

// Puts a new term, whitened, in term_force. Returns false if it is 0 or the step has failed.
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
  // Jumps in term_force if its rate exceeds `threshold`.
  void (*jump)(Particle *particle, double threshold);
} Thinning;

// Simulates B exactly.
void bounce_by_thinning(Particle *particle, double time, const Thinning *process);

#endif
