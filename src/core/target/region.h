// Walls and atoms, in the coordinates that the sampler moves in.
#ifndef PDMP_CORE_TARGET_REGION_H
#define PDMP_CORE_TARGET_REGION_H

#include <math.h>

#include "core/target/target.h"

struct Region {
  const double *lower, *upper; // infinite where there is no wall
  // A coordinate has an atom of weight 1 / rate at 0, which then lies within its walls. A rate of
  // Inf means none, and NULL that no coordinate has one.
  const double *rate;
  // Slanted walls keep normal . x at or below their limit. There is a column for each.
  Matrix normals;
  const double *limits;
};

static inline bool has_atom(const Region *region, size_t i) {
  return region && region->rate && region->rate[i] < INFINITY;
}

// True for a target with no region. A target's functions are never called where this is false.
bool is_inside(const Target *target, const double *x);

// Inf outside.
double potential_inside(const Target *target, const double *x, void *scratch);

#endif
