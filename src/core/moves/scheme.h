// A splitting scheme as data, and the step that interprets it.
#ifndef PDMP_CORE_MOVES_SCHEME_H
#define PDMP_CORE_MOVES_SCHEME_H

#include "core/moves/batch.h"

typedef struct {
  Move move;
  double share; // of the step
} Letter;

typedef struct {
  const Letter *letters;
  size_t length;
  // The Metropolis filter judges the letters from filter_begin up to filter_end, or none if these
  // are equal.
  size_t filter_begin, filter_end;
  double jitter;
} Scheme;

static inline bool scheme_is_adjusted(const Scheme *scheme) {
  return scheme->filter_begin < scheme->filter_end;
}

// Returns false if an unadjusted step failed. The particle then stays where that happened, and
// holds the fault.
bool scheme_step(const Scheme *scheme, const ParticleBatch *batch);

#endif
