// A target whose first variable is the radius statistic min(|x|^2, cap). The run loop
// keeps the mean of every variable, so a replicate needs no loop of its own and no draws.
#ifndef PDMP_THEORY_RADIUS_H
#define PDMP_THEORY_RADIUS_H

#include "core/target/target.h"

typedef struct {
  Target target; // first, so that its address is that of the whole
  TargetTable table;
  double cap;
} RadiusTarget;

// `source` must outlive the result, and must have no `constrain` of its own.
void make_radius_target(const Target *source, double cap, RadiusTarget *out);

#endif
