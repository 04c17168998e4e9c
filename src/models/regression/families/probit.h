// A proportion of successes, each with the probability pnorm(eta).
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_PROBIT_H
#define PDMP_MODELS_REGRESSION_FAMILIES_PROBIT_H

#include "models/regression/families/tails.h"

INLINE Lanes probit_mean(Row row) {
  return normal_below(row.eta[0]);
}

INLINE Lanes probit_loss(Row row) {
  const Lanes half_square = (Real)0.5 * row.eta[0] * row.eta[0];
  const Lanes scaled = lanes_scaled_tail(lanes_abs(row.eta[0]));
  const Lanes surprise = binomial_surprise(row);
  return surprise * (half_square - lanes_log(scaled)) -
         (1 - surprise) * lanes_log(1 - scaled * lanes_exp(-half_square));
}

INLINE Loss probit_add_binary_loss(Row row, Loss loss) {
  const Lanes half_square = (Real)0.5 * row.eta[0] * row.eta[0];
  const Lanes scaled = lanes_scaled_tail(lanes_abs(row.eta[0]));
  const Bits expected = (Bits)(row.eta[0] * (row.y - (Real)0.5) > 0);
  loss.sum += lanes_select(expected, lanes_of(0), half_square);
  loss.product *= lanes_select(expected, 1 - scaled * lanes_exp(-half_square), scaled);
  return loss;
}

INLINE Lanes probit_slope(Row row) {
  const Lanes scaled = lanes_scaled_tail(lanes_abs(row.eta[0]));
  const Lanes tail = scaled * lanes_exp(row.eta[0] * row.eta[0] * (Real)-0.5);
  const Lanes residual = lanes_select((Bits)(row.eta[0] > 0), 1 - row.y - tail, tail - row.y);
  return NORMAL_PEAK * residual / (scaled * (1 - tail));
}

INLINE Lanes probit_curvature(Row row) {
  const Lanes t = lanes_abs(row.eta[0]);
  const Lanes scaled = lanes_scaled_tail(t);
  const Lanes bell = lanes_exp((Real)-0.5 * t * t);
  const Lanes steep = NORMAL_PEAK / scaled;
  const Lanes gentle = NORMAL_PEAK * bell / (1 - scaled * bell);
  const Lanes surprise = binomial_surprise(row);
  return surprise * steep * (steep - t) + (1 - surprise) * gentle * (gentle + t);
}

// The third derivative of -log(pnorm(s)) is at most 359.01 exp(-3 s) in size.
INLINE Lanes probit_envelope(Row row) {
  const Lanes odds = lanes_exp(lanes_min(600, 3 * row.eta[0]));
  return 360 * (row.y / odds + (1 - row.y) * odds);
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
#define FAMILY_BINOMIAL
#define FAMILY_PRODUCT_SIGN (-1)
#define FAMILY_SUBSAMPLES
#include "models/regression/families/register.h"
