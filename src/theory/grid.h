// A scheme in one dimension, as a Markov chain on a grid.
//
// Every drift covers a whole number of ticks, and steps end on sites, which are one or two ticks
// apart. State 2 k is site k with velocity -1, and state 2 k + 1 is site k with velocity 1.
#ifndef PDMP_THEORY_GRID_H
#define PDMP_THEORY_GRID_H

#include <stdbool.h>
#include <stddef.h>

#include "simd/pacer.h"

// The stationary law of a Markov chain whose transition matrix is banded.

typedef struct {
  size_t states;
  size_t width;   // no transition goes further than this
  double *values; // states x (2 width + 1), by rows
} Band;

static inline double *band_entry(const Band *band, size_t from, size_t to) {
  return band->values + from * (2 * band->width + 1) + (band->width + to - from);
}

// The long-run law from an even mixture of the states `anchor` and `anchor + 1`, which need not
// communicate. Takes time linear in the states, and overwrites the band. `work` has a double per
// state. Returns false if there is a state from which the chain never reaches those two.
bool band_stationary_law(const Band *band, size_t anchor, double *work, Pacer *pacer, double *law);

enum { MOST_TICKS = 64 };

// A drift if it has ticks. Otherwise B, R or both together.
typedef struct {
  size_t ticks;
  double bounce_time;
  double refreshments; // their expected number
} GridLetter;

typedef struct {
  const GridLetter *letters;
  size_t length;
  size_t step_ticks; // the sum over the letters
  size_t site_ticks;
  size_t sites; // more than one step can cross
  // The potential's slope at every tick, from a step before the first site to a step after the
  // last.
  const double *slopes;
} Grid;

static inline size_t grid_band_width(const Grid *grid) {
  return 2 * (grid->step_ticks / grid->site_ticks) + 1;
}

// Adds the chances of one step to a band of zeros.
void grid_transitions(const Grid *grid, const Band *band, Pacer *pacer);

#endif
