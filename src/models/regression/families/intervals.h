// The probability that a standard variable lies between a and b, on which ordered categories and
// censored times both rest. Either bound may be UNBOUNDED.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_INTERVALS_H
#define PDMP_MODELS_REGRESSION_FAMILIES_INTERVALS_H

#include "models/regression/families/tails.h"

// Minus its logarithm, with the slopes in a and in b, and the curvature in a shift of both.
typedef struct {
  Lanes loss, lower, upper, curvature;
} Interval;

// Rounding may close a gap.
INLINE Lanes interval_width(Lanes a, Lanes b) {
  return lanes_max(REAL_BITS == 64 ? 1e-150 : 1e-15, b - a);
}

// 1 - exp(-width).
INLINE Lanes interval_share(Lanes width) {
  return width * survival_ratio(width, lanes_exp(-width));
}

// The probability is F(b) (1 - F(a)) (1 - exp(a - b)).
INLINE Interval logistic_interval(Lanes a, Lanes b) {
  const Lanes width = interval_width(a, b);
  const Lanes share = interval_share(width);
  const Lanes repulsion = lanes_exp(-width) / share;
  const Lanes below = lanes_logistic(a);
  const Lanes above = lanes_logistic(-b);
  const Lanes odds = (1 + lanes_exp(-lanes_abs(a))) * (1 + lanes_exp(-lanes_abs(-b)));
  return (Interval){lanes_max(0, a) + lanes_max(0, -b) + lanes_log(odds / share), below + repulsion,
                    -above - repulsion, below * (1 - below) + above * (1 - above)};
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

// For the smallest extreme value, the probability is exp(-exp(a)) (1 - exp(-m)), where m is
// exp(b) - exp(a).
INLINE Interval extreme_interval(Lanes a, Lanes b) {
  const Lanes width = interval_width(a, b);
  const Lanes share = interval_share(width);
  const Lanes passed = lanes_exp(a);
  const Lanes m = lanes_exp(b) * share;
  const Lanes pull = success_force(m) / share;
  // Two factors that are both at their floor would give a slow, subnormal product.
  const Lanes behind = lanes_select((Bits)(m < 25) & (Bits)(width < 25), pull, lanes_of(0));
  return (Interval){passed + success_loss(m, b + lanes_log(share)),
                    passed + behind * lanes_exp(-width), -pull, passed + success_curvature(m)};
}

static inline double random_logistic(Generator *generator) {
  const double share = stream_uniform(&generator->stream);
  return log(share / (1 - share));
}

static inline double random_extreme(Generator *generator) {
  return log(-log(stream_uniform(&generator->stream)));
}

#endif
