// A proportion of successes, each with the probability 1/2 + atan(eta) / pi.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_CAUCHIT_H
#define PDMP_MODELS_REGRESSION_FAMILIES_CAUCHIT_H

#include "distributions/cauchy.h"
#include "models/regression/families/row.h"

INLINE Lanes cauchit_mean(Arguments at) {
  return cauchy_below(at.location);
}

// The curvature is the Fisher information, since the second derivative is negative at an outlier.
INLINE Density cauchit_density(Arguments at) {
  const Lanes tail = cauchy_tail(at.location);
  const Lanes height = cauchy_height(at.location);
  const Lanes surprise = binomial_surprise(at);
  const Lanes outward = height * (surprise - tail) / (tail * (1 - tail));
  return (Density){.loss = -surprise * lanes_log(tail) - (1 - surprise) * lanes_log(1 - tail),
                   .slope = lanes_select((Bits)(at.location > 0), outward, -outward),
                   .curvature = height * height / (tail * (1 - tail))};
}

#endif

#define FAMILY cauchit
#define FAMILY_FORM link
#include "distributions/binomial.h"
