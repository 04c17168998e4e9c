// The stationary law of a Markov chain whose transition matrix is banded.
#ifndef PDMP_THEORY_BAND_H
#define PDMP_THEORY_BAND_H

#include <stdbool.h>
#include <stddef.h>

#include "simd/pacer.h"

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

#endif
