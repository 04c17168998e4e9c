// The normal distribution. The location is its mean, and the positive parameter its standard
// deviation.
#ifndef PDMP_DISTRIBUTIONS_NORMAL_H
#define PDMP_DISTRIBUTIONS_NORMAL_H

#include "distributions/interval.h"

#define NORMAL_PEAK ((Real)0.3989422804014327)

INLINE Density normal_density(Arguments at) {
  const Lanes inverse = at.inverse_positive[0];
  const Lanes z = (at.location - at.y) * inverse;
  return (Density){.loss = (Real)0.5 * z * z,
                   .slope = z * inverse,
                   .curvature = inverse * inverse,
                   .along = {-z * z},
                   .along_y = -z * inverse,
                   .information = {1 + z * z}};
}

INLINE Density normal_normaliser(Arguments at, size_t k) {
  (void)k;
  return (Density){.loss = at.log_positive[0], .along = {lanes_of(1)}};
}

static inline double normal_constant(double y, double weight) {
  (void)y;
  return 0.5 * log(weight) - LOG_ROOT_TWO_PI;
}

INLINE Lanes normal_mean(Arguments at) {
  return at.location;
}

INLINE void normal_random(DrawArguments *at, Lanes *out) {
  const Real narrowing = (Real)(1 / sqrt(at->weight));
  random_normals(at, out);
  for (size_t i = 0; i < at->vectors; i++) {
    out[i] = at->mean[i] + out[i] * (at->positive[0][i] * narrowing);
  }
}

INLINE void normal_random_standard(const DrawArguments *at, Lanes *out) {
  random_normals(at, out);
}

// The distribution function of a standard variable.
INLINE Lanes normal_below(Lanes x) {
  const Lanes t = lanes_min(100, lanes_abs(x));
  const Lanes tail = lanes_scaled_tail(t) * lanes_unclamped_exp((Real)-0.5 * t * t);
  return lanes_select((Bits)(x > 0), 1 - tail, tail);
}

// The interval is mirrored so that its middle is positive, and both tails are divided by the
// density at its point nearest to 0. Where their difference would cancel, the trapezoid serves.
INLINE Interval normal_interval(Lanes a, Lanes b) {
  const Bits mirrored = (Bits)(a + b < 0);
  const Lanes near = lanes_select(mirrored, -b, a);
  const Lanes far = lanes_select(mirrored, -a, b);
  const Lanes least = lanes_max(0, near);
  const Lanes at_near = lanes_exp((Real)0.5 * (least - near) * (least + near));
  const Lanes at_far = lanes_exp((Real)0.5 * (least - far) * (least + far));
  const Lanes near_tail = lanes_scaled_tail(lanes_abs(near)) * at_near;
  const Lanes difference = lanes_select((Bits)(near > 0), near_tail, 1 - near_tail) -
                           lanes_scaled_tail(lanes_abs(far)) * at_far;
  const Lanes width = interval_width(a, b);
  const Bits narrow = (Bits)(width * (1 + least) < (Real)(REAL_BITS == 64 ? 5e-5 : 1e-2));
  const Lanes chance =
      lanes_select(narrow, (Real)0.5 * NORMAL_PEAK * width * (at_near + at_far), difference);
  const Lanes inverse = NORMAL_PEAK / chance;
  const Lanes lower = inverse * lanes_select(mirrored, at_far, at_near);
  const Lanes upper = -inverse * lanes_select(mirrored, at_near, at_far);
  const Lanes curvature = (lower + upper) * (lower + upper) - a * lower - b * upper;
  return (Interval){(Real)0.5 * least * least - lanes_log(chance), lower, upper,
                    lanes_min(1, lanes_max(0, curvature))};
}

#endif

#define DISTRIBUTION normal
#define DISTRIBUTION_POSITIVES 1
#define DISTRIBUTION_NORMALISER normal_normaliser
#define DISTRIBUTION_CONSTANT normal_constant
#include "distributions/register.h"
