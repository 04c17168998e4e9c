// The optional part of a target that makes variable selection fast. All entries are needed.
#ifndef PDMP_CORE_TARGET_SELECTION_H
#define PDMP_CORE_TARGET_SELECTION_H

#include "core/target/target.h"

typedef struct {
  double slope, curvature;
} Parabola;

struct SelectionTable {
  // A gradient that may be 0 in coordinates that lie on their atoms.
  VectorField moving_gradient;
  // `expand` returns the potential, and prepares its Taylor expansion at x. Until the next
  // expansion or gradient, the other two read it: `parabola` along a coordinate that was 0, and
  // `slope` along one that had this `value`.
  double (*expand)(const Target *target, const double *x, void *scratch);
  Parabola (*parabola)(const Target *target, size_t index, void *scratch);
  double (*slope)(const Target *target, size_t index, double value, void *scratch);
};

#endif
