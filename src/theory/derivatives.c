#include "theory/derivatives.h"

#include <math.h>

static void place(const Probe *probe, const double *x, const double *direction, double t) {
  for (size_t i = 0; i < probe->target->dim; i++) {
    probe->point[i] = x[i] + t * direction[i];
  }
}

static double potential_at(const Probe *probe, const double *x, const double *direction, double t) {
  place(probe, x, direction, t);
  return probe->target->table->potential(probe->target, probe->point, probe->scratch);
}

static double slope_at(const Probe *probe, const double *x, const double *direction, double t) {
  const Target *const target = probe->target;
  place(probe, x, direction, t);
  target->table->gradient(target, probe->point, probe->scratch, probe->gradient);
  double slope = 0;
  for (size_t i = 0; i < target->dim; i++) {
    slope += direction[i] * probe->gradient[i];
  }
  return slope;
}

// A power of two is added to x without rounding, however far x is from 0.
static double power_of_two_below(double value) {
  return exp2(floor(log2(value)));
}

// The odd and even parts of a function about x, at 1, 2, ... steps of h.
typedef struct {
  double center, odd[3], even[3];
} Stencil;

static Stencil
take_stencil(double (*value_at)(const Probe *, const double *, const double *, double), int reach,
             const Probe *probe, const double *x, const double *direction, double h) {
  Stencil stencil = {.center = value_at(probe, x, direction, 0)};
  for (int k = 0; k < reach; k++) {
    const double ahead = value_at(probe, x, direction, (k + 1) * h) - stencil.center;
    const double behind = value_at(probe, x, direction, -(k + 1) * h) - stencil.center;
    stencil.odd[k] = ahead - behind;
    stencil.even[k] = ahead + behind;
  }
  return stencil;
}

// Five points, with an error of order four.
static Derivatives from_slopes(const Probe *probe, const double *x, const double *direction,
                               double h) {
  const Stencil stencil = take_stencil(slope_at, 2, probe, x, direction, h);
  const double *const odd = stencil.odd;
  const double *const even = stencil.even;
  return (Derivatives){stencil.center, (8 * odd[0] - odd[1]) / (12 * h),
                       (16 * even[0] - even[1]) / (12 * h * h)};
}

// Seven points, with an error of order six, or four for the third derivative.
static Derivatives from_potentials(const Probe *probe, const double *x, const double *direction,
                                   double h) {
  const Stencil stencil = take_stencil(potential_at, 3, probe, x, direction, h);
  const double *const odd = stencil.odd;
  const double *const even = stencil.even;
  return (Derivatives){(45 * odd[0] - 9 * odd[1] + odd[2]) / (60 * h),
                       (270 * even[0] - 27 * even[1] + 2 * even[2]) / (180 * h * h),
                       (-13 * odd[0] + 8 * odd[1] - odd[2]) / (8 * h * h * h)};
}

Derivatives derivatives_along(const Probe *probe, const double *x, const double *direction,
                              double length) {
  if (probe->target->table->gradient) {
    return from_slopes(probe, x, direction, power_of_two_below(length / 512));
  }
  return from_potentials(probe, x, direction, power_of_two_below(length / 128));
}

double slope_along(const Probe *probe, const double *x, const double *direction, double length) {
  if (probe->target->table->gradient) {
    return slope_at(probe, x, direction, 0);
  }
  return derivatives_along(probe, x, direction, length).first;
}
