// The standard logistic distribution.
#ifndef PDMP_DISTRIBUTIONS_LOGISTIC_H
#define PDMP_DISTRIBUTIONS_LOGISTIC_H

#include "distributions/interval.h"

// The distribution function.
INLINE Lanes logistic_below(Lanes x) {
  return 1 / (1 + lanes_unclamped_exp(-x));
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

INLINE void logistic_random_standard(const DrawArguments *at, Lanes *out) {
  random_uniforms(at, out);
  for (size_t i = 0; i < at->vectors; i++) {
    out[i] = lanes_log(out[i] / (1 - out[i]));
  }
}

#endif
