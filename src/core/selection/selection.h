// Variable selection: what B and the scheme need where coordinates have atoms at 0. The sticky
// drift itself is in core/moves/drift.c.
#ifndef PDMP_CORE_SELECTION_SELECTION_H
#define PDMP_CORE_SELECTION_SELECTION_H

#include "core/moves/particle.h"

struct Selection {
  Move moving_bounce;     // B for the coordinates that are not frozen
  size_t jumps;           // the coordinates that J visits in a step
  const double *coupling; // for J: NULL, or a fixed dim x dim approximation of the Hessian
};

// Makes B leave frozen coordinates alone. Jumps need the target's SelectionTable and the filter.
void add_selection(Dynamics *dynamics, size_t jumps, const double *coupling, Allocator allocator);

static inline bool has_jumps(const Dynamics *dynamics) {
  return dynamics->selection && dynamics->selection->jumps > 0;
}

// J. The particle needs a Shear.
void jump(Particle *particle, double time);

// When a coordinate jumps, the others in the model shift so as to undo what they can of its effect.
// Without that, a column could seldom enter or leave beside one that it is correlated with. The
// shift depends on the model alone, so it keeps volume and a death retraces a birth.

// A larger model has no partners, since the cost grows with the cube of their number.
enum { MOST_PARTNERS = 48 };

struct Shear {
  size_t count;
  size_t partner[MOST_PARTNERS];
  double root[MOST_PARTNERS][MOST_PARTNERS]; // Cholesky's, of their block of Selection.coupling
  double shift[MOST_PARTNERS];               // for a jump of 1
  double slope[MOST_PARTNERS];               // of the potential, at the last expansion
  double curvature_share;                    // along the shear, against along the axis
};

#endif
