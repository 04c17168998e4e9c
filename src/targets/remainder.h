// What a regression row's gradient has beyond its linear approximation, and bounds on that.
//
// With l the row's loss as a function of its linear predictor, the remainder at eta + t is
// l'(eta + t) - l'(eta) - l''(eta) t. Its size is at most
//   (global)  steepest t^2 / 2,                          since |l'''| <= steepest, and
//   (local)   envelope (exp(s) - 1 - s) / growth^2,      since |l'''| <= envelope exp(s),
// where s = growth |t| and the envelope is the row's own, from Kernels.row_survey. The local bound
// is far the tighter where an outcome is rare.
#ifndef PDMP_TARGETS_REMAINDER_H
#define PDMP_TARGETS_REMAINDER_H

#include "simd/kernels.h"

typedef struct {
  double steepest, growth;
} RemainderBounds;

RemainderBounds remainder_bounds(Family family);

double row_remainder(Family family, double eta, double y, double t);

#endif
