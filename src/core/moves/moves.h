// The letters of a scheme, and the two processes.
#ifndef PDMP_CORE_MOVES_MOVES_H
#define PDMP_CORE_MOVES_MOVES_H

#include "core/moves/passes.h"

void drift(Particle *particle, double time);
void refresh(Particle *particle, double time);

// For one variable under the unit metric.
void drift_one(Particle *particle, double time);
void bounce_one(Particle *particle, double time);

// D among walls and atoms. It fails rather than take more than this many events.
enum { MOST_WALL_EVENTS = 100000 };
void drift_along_axes(Particle *particle, double time);
void drift_between_walls(Particle *particle, double time);
void zigzag_rebound(Particle *particle, const double *normal);
void bouncy_rebound(Particle *particle, const double *normal);

// D or B together with R, simulated exactly.
void drift_and_refresh(Particle *particle, double time);
void bounce_and_refresh(Particle *particle, double time);

void zigzag_bounce(Particle *particle, double time);
// These two in turn are B in an adjusted step, in a box and under a diagonal metric. They share two
// work vectors, and are apart so that a batch can take its gradients in between.
void go_to_chord_centers(Particle *particle, double time);
void zigzag_bounce_on_chords(Particle *particle, double time);
// For smooth or excess rates.
void zigzag_bounce_both_ways(Particle *particle, double time);
void draw_signs(Particle *particle);

void bouncy_bounce(Particle *particle, double time);
void draw_gaussian(Particle *particle);
void draw_on_sphere(Particle *particle);
// Mirrors the velocity, whose product with `force` is `slope`.
void reflect(Particle *particle, const double *force, double slope);

// For Dynamics.mode_shifts. It needs the filter, which keeps the potential up to date.
void jump_between_modes(Particle *particle, double time);

// The Metropolis test, for a move that keeps its own way back. update_potential() comes before the
// proposal. filter_accepts() judges it by the particle's log_ratio, and clears any fault.
void update_potential(Particle *particle);
bool filter_accepts(Particle *particle);

#endif
