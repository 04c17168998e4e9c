// A proportion of successes, each with the probability pnorm(eta).
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_PROBIT_H
#define PDMP_MODELS_REGRESSION_FAMILIES_PROBIT_H

#include "distributions/normal.h"
#include "models/regression/families/row.h"

INLINE Lanes probit_mean(Arguments at) {
  return normal_below(at.location);
}

// `scaled` is the probability of the less likely outcome divided by `bell`, and does not underflow.
INLINE Density probit_density(Arguments at) {
  const Lanes t = lanes_abs(at.location);
  const Lanes half_square = (Real)0.5 * at.location * at.location;
  const Lanes scaled = lanes_scaled_tail(t);
  const Lanes bell = lanes_exp(-half_square);
  const Lanes surprise = binomial_surprise(at);
  const Lanes tail = scaled * bell;
  const Lanes residual = lanes_select((Bits)(at.location > 0), 1 - at.y - tail, tail - at.y);
  const Lanes steep = NORMAL_PEAK / scaled;
  const Lanes gentle = NORMAL_PEAK * bell / (1 - tail);
  return (Density){
      .loss = surprise * (half_square - lanes_log(scaled)) - (1 - surprise) * lanes_log(1 - tail),
      .slope = NORMAL_PEAK * residual / (scaled * (1 - tail)),
      .curvature = surprise * steep * (steep - t) + (1 - surprise) * gentle * (gentle + t)};
}

INLINE Loss probit_add_binary_loss(Arguments at, Loss loss) {
  const Lanes half_square = (Real)0.5 * at.location * at.location;
  const Lanes scaled = lanes_scaled_tail(lanes_abs(at.location));
  const Bits expected = (Bits)(at.location * (at.y - (Real)0.5) > 0);
  loss.sum += lanes_select(expected, lanes_of(0), half_square);
  loss.product *= lanes_select(expected, 1 - scaled * lanes_exp(-half_square), scaled);
  return loss;
}

// The third derivative of -log(pnorm(s)) is at most 359.01 exp(-3 s) in size.
INLINE Lanes probit_envelope(Arguments at) {
  const Lanes odds = lanes_exp(lanes_min(600, 3 * at.location));
  return 360 * (at.y / odds + (1 - at.y) * odds);
}

// dnorm(s) / pnorm(s), by Laplace's continued fraction where both would underflow.
static double inverse_mills(double s) {
  if (s > -20) {
    return 0.7978845608028654 * exp(-0.5 * s * s) / erfc(-0.7071067811865476 * s);
  }
  double value = -s;
  for (int k = 12; k > 0; k--) {
    value = k / value - s;
  }
  return value;
}

static double probit_success_remainder(double eta, double t) {
  const double ratio = inverse_mills(eta);
  return ratio - inverse_mills(eta + t) - ratio * (eta + ratio) * t;
}

static double probit_remainder_at(double eta, double y, double t) {
  return (y > 0 ? y * probit_success_remainder(eta, t) : 0) -
         (y < 1 ? (1 - y) * probit_success_remainder(-eta, -t) : 0);
}

// The steepest is 0.29572, rounded up.
static const Remainder probit_remainder = {0.2958, 3, probit_remainder_at};

#endif

#define FAMILY probit
#define FAMILY_FORM link
#define FAMILY_PRODUCT_SIGN (-1)
#define FAMILY_SUBSAMPLES
#include "distributions/binomial.h"
