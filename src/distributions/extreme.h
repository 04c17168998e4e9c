// The standard smallest extreme value distribution, which is that of the logarithm of an
// exponential variable. Its distribution function at x is 1 - exp(-m), where m = exp(x): the
// probability of at least one event, a "success", when m are expected.
#ifndef PDMP_DISTRIBUTIONS_EXTREME_H
#define PDMP_DISTRIBUTIONS_EXTREME_H

#include "distributions/interval.h"

INLINE Lanes extreme_below(Lanes x) {
  const Lanes m = lanes_unclamped_exp(x);
  const Lanes failure = lanes_exp(-m);
  return lanes_select((Bits)(m < 1), m * survival_ratio(m, failure), 1 - failure);
}

// m / (exp(m) - 1), which is the slope of log(1 - exp(-m)) in log(m).
INLINE Lanes success_force(Lanes m) {
  const Lanes bounded = lanes_min(60, m);
  const Lanes failure = lanes_exp(-bounded);
  return failure / survival_ratio(bounded, failure);
}

// -log(1 - exp(-m)), from m and its logarithm.
INLINE Lanes success_loss(Lanes m, Lanes log_m) {
  const Lanes failure = lanes_exp(-m);
  const Bits rare = (Bits)(m < 1);
  const Lanes chance = lanes_select(rare, survival_ratio(m, failure), 1 - failure);
  return -lanes_log(chance) - lanes_select(rare, log_m, lanes_of(0));
}

// The second derivative of that in log(m).
INLINE Lanes success_curvature(Lanes m) {
  const Lanes force = success_force(m);
  return force * lanes_max(0, force + lanes_min(60, m) - 1);
}

// The probability is exp(-exp(a)) (1 - exp(-m)), where m is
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

INLINE void extreme_random_standard(const DrawArguments *at, Lanes *out) {
  random_uniforms(at, out);
  for (size_t i = 0; i < at->vectors; i++) {
    out[i] = lanes_log(-lanes_log(out[i]));
  }
}

#endif
