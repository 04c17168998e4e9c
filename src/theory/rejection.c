// Both processes have one form. A step without a bounce has log acceptance ratio -h^3 T / 24, with
// T the third derivative along v. A bounce to w, of chance h lambda, has -h^2 (w'Hw - v'Hv) / 8.
#include "theory/rejection.h"

#include <math.h>

// Unlike fmax, this passes NaN on.
static double positive_part(double value) {
  return value < 0 ? 0 : value;
}

static Derivatives along(const StepStart *start, const double *direction) {
  double length = INFINITY;
  for (size_t i = 0; i < start->probe.target->dim; i++) {
    length = fmin(length, start->scales[i] / fabs(direction[i]));
  }
  return derivatives_along(&start->probe, start->x, direction, length);
}

static void find_gradient(const StepStart *start) {
  const Target *const target = start->probe.target;
  if (target->table->gradient) {
    vector_scale(target->dim, 1, start->x, start->probe.point);
    target->table->gradient(target, start->probe.point, start->probe.scratch, start->gradient);
    return;
  }
  double *const axis = start->turned;
  vector_scale(target->dim, 0, start->v, axis);
  for (size_t i = 0; i < target->dim; i++) {
    axis[i] = 1;
    start->gradient[i] = along(start, axis).first;
    axis[i] = 0;
  }
}

// For a bounce to the velocity `turned`.
static double bounce_term(const StepStart *start, double rate, Derivatives ahead) {
  return rate * positive_part(along(start, start->turned).second - ahead.second) / 8;
}

double zigzag_rejection_constant(const StepStart *start) {
  const size_t dim = start->probe.target->dim;
  const Derivatives ahead = along(start, start->v);
  double constant = positive_part(ahead.third) / 24;
  find_gradient(start);
  vector_scale(dim, 1, start->v, start->turned);
  for (size_t i = 0; i < dim; i++) {
    const double rate = positive_part(start->v[i] * start->gradient[i]);
    if (rate != 0) {
      start->turned[i] = -start->v[i];
      constant += bounce_term(start, rate, ahead);
      start->turned[i] = start->v[i];
    }
  }
  return constant;
}

double bouncy_rejection_constant(const StepStart *start) {
  const size_t dim = start->probe.target->dim;
  const Derivatives ahead = along(start, start->v);
  const double constant = positive_part(ahead.third) / 24;
  find_gradient(start);
  double slope = 0;
  double square = 0;
  for (size_t i = 0; i < dim; i++) {
    slope += start->v[i] * start->gradient[i];
    square += start->gradient[i] * start->gradient[i];
  }
  if (slope <= 0) {
    return constant;
  }
  for (size_t i = 0; i < dim; i++) {
    start->turned[i] = start->v[i] - 2 * slope / square * start->gradient[i];
  }
  return constant + bounce_term(start, slope, ahead);
}
