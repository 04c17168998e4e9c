// The Laplace distribution, as a prior with constant parameters and up to a constant. `precision`
// is 1 / scale^2, and `square` is that of the standardised value.
#ifndef PDMP_DISTRIBUTIONS_LAPLACE_H
#define PDMP_DISTRIBUTIONS_LAPLACE_H

#include <math.h>

static inline double laplace_potential(double square) {
  return sqrt(square);
}

// `gap` is the value less the centre.
static inline double laplace_slope(double precision, double gap) {
  return gap == 0 ? 0 : copysign(sqrt(precision), gap);
}

// The precision of the normal prior that has the same slope. At the kink it is rounded off, to the
// inverse of the variance.
static inline double laplace_precision(double precision, double square) {
  return precision / sqrt(square + 4);
}

#endif
