// The constant G in: chance that the filter rejects a step of DBD from (x, v) = G h^3 + o(h^3).
#ifndef PDMP_THEORY_REJECTION_H
#define PDMP_THEORY_REJECTION_H

#include "theory/derivatives.h"

typedef struct {
  Probe probe;
  const double *x, *v;
  const double *scales;      // by coordinate, the distance over which the potential keeps its shape
  double *gradient, *turned; // room for a vector each
} StepStart;

// NaN if a derivative is not finite.
double zigzag_rejection_constant(const StepStart *start);
double bouncy_rejection_constant(const StepStart *start);

#endif
