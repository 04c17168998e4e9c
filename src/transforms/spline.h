// A rising function of the real line: the uniform cubic B-spline whose control points belong to the
// whole numbers from -5 to 5. It goes on straight beyond -4 and 4.
#ifndef PDMP_TRANSFORMS_SPLINE_H
#define PDMP_TRANSFORMS_SPLINE_H

#include <math.h>

enum { SPLINE_CONTROLS = 11, SPLINE_PIECES = SPLINE_CONTROLS - 3 };

// `slope` and `bend` get its first two derivatives.
static inline double spline(const double *controls, double x, double *slope, double *bend) {
  const double last = SPLINE_PIECES;
  const double place = x + last / 2;
  const double inside = place > 0 ? (place < last ? place : last) : 0;
  const int piece = inside < last ? (int)inside : (int)last - 1;
  const double *const c = controls + piece;
  const double t = inside - piece;
  const double first = (c[2] - c[0]) / 2;
  const double second = c[2] - 2 * c[1] + c[0];
  const double third = c[3] - 3 * (c[2] - c[1]) - c[0];
  *slope = first + t * (second + t * third / 2);
  *bend = place == inside ? second + t * third : 0;
  return c[1] + second / 6 + t * (first + t * (second / 2 + t * third / 6)) +
         *slope * (place - inside);
}

// Bisection, and then a Newton step, which is exact on the straight ends.
static inline double invert_spline(const double *controls, double value) {
  double x = 0;
  double slope;
  double bend;
  for (int halvings = 2; halvings < 52; halvings++) {
    x += ldexp(spline(controls, x, &slope, &bend) < value ? 1 : -1, -halvings) * SPLINE_PIECES;
  }
  const double rest = value - spline(controls, x, &slope, &bend);
  return x + rest / slope;
}

#endif
