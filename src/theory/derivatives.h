// Derivatives of a target's potential along a straight line, by differences of high order.
#ifndef PDMP_THEORY_DERIVATIVES_H
#define PDMP_THEORY_DERIVATIVES_H

#include "core/target/target.h"

// A target, with the room that evaluating it takes.
typedef struct {
  const Target *target;
  double *point, *gradient;
  void *scratch;
} Probe;

typedef struct {
  double first, second, third;
} Derivatives;

// Of t -> potential(x + t direction) at 0. `length` is a span of t over which the potential keeps
// its shape; the differences cover a small part of it.
Derivatives derivatives_along(const Probe *probe, const double *x, const double *direction,
                              double length);

// The first of these alone, which costs one gradient if the target has one.
double slope_along(const Probe *probe, const double *x, const double *direction, double length);

#endif
