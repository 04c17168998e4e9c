// The stationary density of a scheme in one dimension is pi (1 - h^2 f2), up to order h^4.
#ifndef PDMP_THEORY_EXPANSION_H
#define PDMP_THEORY_EXPANSION_H

#include "theory/line.h"
#include "theory/terms.h"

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
