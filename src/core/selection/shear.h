// When a coordinate jumps, the others in the model shift so as to undo what they can of its effect.
// Without that, a column could seldom enter or leave beside one that it is correlated with. The
// shift depends on the model alone, so it keeps volume and a death retraces a birth.
#ifndef PDMP_CORE_SELECTION_SHEAR_H
#define PDMP_CORE_SELECTION_SHEAR_H

#include "core/selection/selection.h"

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

// The coordinates other than i that are not frozen, and their root.
void choose_partners(Particle *particle, size_t i);

void find_shear(Particle *particle, size_t i);

#endif
