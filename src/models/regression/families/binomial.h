// A proportion of successes, under four links.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_BINOMIAL_H
#define PDMP_MODELS_REGRESSION_FAMILIES_BINOMIAL_H

#include "distributions/binomial.h"
#include "distributions/cauchy.h"
#include "distributions/extreme.h"
#include "distributions/normal.h"
#include "models/regression/families/row.h"

// The form of any link but the logit, for which the family has a density and a mean of its own.
#define link_terms(row) terms_of(OF_FAMILY(density)((row).at))
#define link_mean(row) OF_FAMILY(mean)((row).at)
#define link_random plain_random

// Under a symmetric link, the share of the trials that had the less likely outcome.
INLINE Lanes binomial_surprise(Arguments at) {
  return lanes_select((Bits)(at.location > 0), 1 - at.y, at.y);
}

// The logit link is that of distributions/binomial.h. These are its shortcuts.

INLINE Loss logit_add_binary_loss(Arguments at, Loss loss) {
  loss.sum += lanes_max(0, at.location) - at.y * at.location;
  loss.product += loss.product * lanes_exp(-lanes_abs(at.location));
  return loss;
}

// The third derivative is at most the second, whose logarithm has a slope of at most 1.
INLINE Lanes logit_envelope(Arguments at) {
  return binomial_density(at).curvature;
}

// For eta <= 0, where this form keeps its precision however rare the outcome is.
static double logit_rare_remainder(double eta, double t) {
  const double odds = exp(eta);
  const double p = odds / (1 + odds);
  const double change = expm1(fmin(t, 700));
  return p * (1 - p) * (change / (1 + p * change) - t);
}

static double logit_remainder_at(double eta, double y, double t) {
  (void)y;
  return eta <= 0 ? logit_rare_remainder(eta, t) : -logit_rare_remainder(-eta, -t);
}

// The steepest is 1 / (6 sqrt(3)), rounded up.
static const Remainder logit_remainder = {0.09623, 1, logit_remainder_at};

// The probit link: the probability is pnorm(eta).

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

// The complementary log-log link: the probability is 1 - exp(-m), where m = exp(eta).

INLINE Lanes cloglog_mean(Arguments at) {
  return extreme_below(at.location);
}

INLINE Density cloglog_density(Arguments at) {
  const Lanes m = lanes_exp(at.location);
  return (Density){.loss = (1 - at.y) * m + at.y * success_loss(m, at.location),
                   .slope = (1 - at.y) * m - at.y * success_force(m),
                   .curvature = (1 - at.y) * m + at.y * success_curvature(m)};
}

// The third derivative is at most m, or half that for a success.
INLINE Lanes cloglog_envelope(Arguments at) {
  return (1 - (Real)0.5 * at.y) * lanes_exp(at.location);
}

// success_force() for one row, at eta.
static double cloglog_force(double eta) {
  const double m = exp(fmax(fmin(eta, 6), -700));
  return m / expm1(m);
}

static double cloglog_success_remainder(double eta, double t) {
  // Here the force is 1 - m / 2 to double precision, and differences of it would be lost.
  if (fmax(eta, eta + t) < -18) {
    return 0.5 * exponential_remainder(eta, 0, t);
  }
  const double force = cloglog_force(eta);
  return force - cloglog_force(eta + t) - force * (force + exp(fmin(eta, 6)) - 1) * t;
}

static double cloglog_remainder_at(double eta, double y, double t) {
  return (y > 0 ? y * cloglog_success_remainder(eta, t) : 0) +
         (y < 1 ? (1 - y) * exponential_remainder(eta, 0, t) : 0);
}

static const Remainder cloglog_remainder = {INFINITY, 1, cloglog_remainder_at};

// The cauchit link: the probability is 1/2 + atan(eta) / pi.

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

#define FAMILY logit
#define FAMILY_PRODUCT_SIGN 1
#define FAMILY_SUBSAMPLES
#include "distributions/binomial.h"

#define FAMILY probit
#define FAMILY_FORM link
#define FAMILY_PRODUCT_SIGN (-1)
#define FAMILY_SUBSAMPLES
#include "distributions/binomial.h"

#define FAMILY cloglog
#define FAMILY_FORM link
#define FAMILY_SUBSAMPLES
#include "distributions/binomial.h"

#define FAMILY cauchit
#define FAMILY_FORM link
#include "distributions/binomial.h"
