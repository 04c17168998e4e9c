// The stationary density of a scheme in one dimension is pi (1 - h^2 f2), up to order h^4.
#ifndef PDMP_THEORY_EXPANSION_H
#define PDMP_THEORY_EXPANSION_H

#include "theory/line.h"

// The functions of the potential psi of which every f2 is made, and the targets for which they are
// known in closed form.

// At a point, or their means under the target.
typedef struct {
  double potential;      // psi, counted from the highest mode
  double slope;          // psi'
  double curvature;      // psi''
  double slope_integral; // J, the integral of psi' |psi'| from the highest mode
} Terms;

// For the target with its mode at 0 and scale 1.
typedef struct {
  Terms (*at)(double z);
  Terms (*means)(void);
  double mass; // the integral of exp(-psi)
} ClosedForm;

extern const ClosedForm gaussian_form, quartic_form, cauchy_form;

// The terms of the same target, stretched by `scale`.
Terms stretch_terms(Terms terms, double scale);

// In SCHEME_DBD, refreshment runs together with the bounce.
typedef enum { SCHEME_RDBDR, SCHEME_DBRBD, SCHEME_DRBRD, SCHEME_DBD, SCHEME_BDRDB } KnownScheme;

typedef struct {
  Line line;
  const ClosedForm *form;        // NULL for differences and quadrature
  const double *slope_integrals; // J at the line's breaks, if there is no closed form
  Terms means;
  KnownScheme scheme;
  double refresh_rate;
} Expansion;

// Fills in J at the breaks. It is NaN beyond a place where the slope is not finite.
void tabulate_slope_integrals(const Line *line, double *out);

// J anywhere, from that table.
double slope_integral(const Expansion *expansion, double x);

// v is 1 or -1, or 0 for the mean over both.
double expansion_f2(const Expansion *expansion, double x, double v);

#endif
