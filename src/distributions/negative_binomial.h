// The negative binomial distribution. The location is the logarithm of its mean, and the positive
// parameter is its size.
#ifndef PDMP_DISTRIBUTIONS_NEGATIVE_BINOMIAL_H
#define PDMP_DISTRIBUTIONS_NEGATIVE_BINOMIAL_H

#include "distributions/poisson.h"

// It is a logit model with y + size trials and the log odds z. The information is right in the
// Poisson and gamma limits.
INLINE Density negative_binomial_density(Arguments at) {
  const Lanes size = at.positive[0];
  const Lanes z = at.location - at.log_positive[0];
  const Lanes odds = lanes_exp(-lanes_abs(z));
  const Lanes shared = lanes_log1p(odds);
  const Lanes of_zero = size * (lanes_max(0, z) + shared);
  const Lanes slope =
      lanes_select((Bits)(z > 0), size - at.y * odds, size * odds - at.y) / (1 + odds);
  const Lanes share = lanes_select((Bits)(z > 0), lanes_of(1), odds) / (1 + odds);
  const Lanes seen = (Real)1.5 * share * (1 - lanes_exp(-of_zero));
  return (Density){.loss = of_zero + at.y * (lanes_max(0, -z) + shared),
                   .slope = slope,
                   .curvature = (at.y + size) * odds / ((1 + odds) * (1 + odds)),
                   .along = {of_zero - slope},
                   .information = {(Real)0.5 * share * share * (size + seen) / (size + 1)}};
}

INLINE Density negative_binomial_normaliser(Arguments at, size_t k) {
  (void)k;
  const Rising rising = lanes_rising(at.positive[0], at.y);
  return (Density){.loss = -rising.log, .along = {-at.positive[0] * rising.slope}};
}

INLINE Lanes negative_binomial_mean(Arguments at) {
  return poisson_mean(at);
}

INLINE void negative_binomial_random(DrawArguments *at, Lanes *out) {
  gamma_random(at, out);
  for (size_t i = 0; i < at->vectors; i++) {
    at->mean[i] = out[i];
  }
  poisson_random(at, out);
}

// The logarithmic distribution, a mixture of geometric ones, with the parameter 1 - exp(-rate).
static inline double random_logarithmic(Generator *generator, double rate) {
  const double log_stay = log1p(-exp(-rate * stream_uniform(&generator->stream)));
  return 1 + floor(log(stream_uniform(&generator->stream)) / log_stay);
}

// Given that the count is not 0. It is a sum over Poisson events, whose sizes have the logarithmic
// distribution. What follows the first event is negative binomial again.
INLINE void negative_binomial_random_above_zero(DrawArguments *at, Lanes *out) {
  Lanes odds[DRAW_VECTORS];
  Lanes rate[DRAW_VECTORS];
  random_uniforms(at, out);
  for (size_t i = 0; i < at->vectors; i++) {
    odds[i] = at->mean[i] / at->positive[0][i];
    rate[i] = lanes_log1p(odds[i]);
    at->positive[0][i] *= time_left(at->positive[0][i] * rate[i], out[i]);
  }
  random_gammas(at, at->positive[0], out);
  for (size_t i = 0; i < at->vectors; i++) {
    at->mean[i] = odds[i] * out[i];
  }
  poisson_random(at, out);
  for (size_t i = 0; i < at->count; i++) {
    ((Real *)out)[i] += (Real)random_logarithmic(at->generator, ((const Real *)rate)[i]);
  }
}

#endif

#define DISTRIBUTION negative_binomial
#define DISTRIBUTION_POSITIVES 1
#define DISTRIBUTION_NORMALISER negative_binomial_normaliser
#define DISTRIBUTION_CONSTANT count_constant
#include "distributions/register.h"
