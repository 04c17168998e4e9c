// A sinh-arcsinh transformation (Jones and Pewsey, Biometrika 96, 2009) of each of `size`
// coordinates u, which gives its two sides different slopes:
//   z = shift + right (u + b) / 2 + left (u - b) / 2,   b = sqrt(u^2 + 4) - 2.
// The shift and the logarithms of the two slopes are linear in a few features that all coordinates
// share. The code is in sinh_arcsinh_lanes.h, which is compiled for each back end.
#ifndef PDMP_TRANSFORMS_SINH_ARCSINH_H
#define PDMP_TRANSFORMS_SINH_ARCSINH_H

#include <stddef.h>

typedef struct {
  size_t size, feature_count;
  // A column of intercepts, and one for each feature. They are NULL if z is u.
  const double *shifts, *log_rights, *log_lefts;
} Correction;

// A vector of lanes for each feature in the first two, and for each coordinate in the rest.
typedef struct {
  double *features, *feature_slopes, *right, *left, *coordinates, *radii;
} CorrectionWork;

#endif
