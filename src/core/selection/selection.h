// Variable selection: what B and the scheme need where coordinates have atoms at 0. The sticky
// drift itself is in core/moves/drift_axes.c.
#ifndef PDMP_CORE_SELECTION_SELECTION_H
#define PDMP_CORE_SELECTION_SELECTION_H

#include "core/moves/particle.h"

struct Selection {
  Move moving_bounce;     // B for the coordinates that are not frozen
  size_t jumps;           // the coordinates that J visits in a step
  const double *coupling; // for J: NULL, or a fixed dim x dim stand-in for the Hessian
};

// Makes B leave frozen coordinates alone. Jumps need the target's SelectionTable and the filter.
void add_selection(Dynamics *dynamics, size_t jumps, const double *coupling, Allocator allocator);

static inline bool has_jumps(const Dynamics *dynamics) {
  return dynamics->selection && dynamics->selection->jumps > 0;
}

// J. The particle needs a Shear.
void jump(Particle *particle, double time);

#endif
