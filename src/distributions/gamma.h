// The gamma distribution. The location is the logarithm of its mean, and the positive parameter is
// its shape. The density is that of the variable itself, but y is its logarithm.
#ifndef PDMP_DISTRIBUTIONS_GAMMA_H
#define PDMP_DISTRIBUTIONS_GAMMA_H

#include "distributions/distribution.h"

// The test of the proposal d v below, which comes from the normal z, by the uniform u.
static inline bool accepts_gamma(double d, double z, double v, double u) {
  return u < 1 - 0.0331 * z * z * z * z || log(u) < 0.5 * z * z + d * (1 - v + log(v));
}

// Marsaglia and Tsang's method, for the rate 1. Parameters change with every draw, so it has no
// set-up.
OUT_OF_LINE double random_gamma(Generator *generator, double shape) {
  if (!(shape > 0 && shape < INFINITY)) {
    return shape < 0 ? NAN : shape;
  }
  const double boost = shape < 1 ? pow(stream_uniform(&generator->stream), 1 / shape) : 1;
  const double d = shape + (shape < 1) - 1.0 / 3;
  const double c = 1 / sqrt(9 * d);
  for (;;) {
    const double z = random_normal(generator);
    const double root = 1 + c * z;
    const double v = root * root * root;
    const double u = stream_uniform(&generator->stream);
    if (root > 0 && accepts_gamma(d, z, v, u)) {
      return boost * d * v;
    }
  }
}

// The logarithm of a gamma variable, which does not underflow however small the shape is.
static inline double random_log_gamma(Generator *generator, double shape) {
  const double log_share = log(stream_uniform(&generator->stream));
  return log(random_gamma(generator, shape + 1)) + log_share / shape;
}

// With the constant that lanes_log_gamma() leaves out.
static inline double gamma_constant(double y, double weight) {
  (void)weight;
  return -y - LOG_ROOT_TWO_PI;
}

// As a prior: minus the log density of u = log(c), up to a constant, and its slope, where c^2 is
// inverse gamma with df / 2 as both shape and scale.
static inline double inverse_gamma_potential(double df, double u) {
  return df * (u + exp(-2 * u) / 2);
}

static inline double inverse_gamma_slope(double df, double u) {
  return df * (1 - exp(-2 * u));
}

#ifdef BACKEND
// Close to shape^2 trigamma(shape) - shape.
INLINE Lanes shape_information(Lanes shape) {
  return (Real)0.5 + (Real)0.25 / (shape + (Real)0.5);
}

INLINE Density gamma_density(Arguments at) {
  const Lanes shape = at.positive[0];
  const Lanes ratio = lanes_exp(at.y - at.location);
  const Lanes loss = shape * (ratio - 1 - (at.y - at.location));
  const Lanes slope = shape * (1 - ratio);
  return (Density){.loss = loss,
                   .slope = slope,
                   .curvature = shape * ratio,
                   .along = {loss},
                   .along_y = -slope,
                   .information = {shape_information(shape)}};
}

INLINE Density gamma_normaliser(Arguments at, size_t k) {
  (void)k;
  const Lanes shape = at.positive[0];
  return (Density){.loss = -(shape * (at.log_positive[0] - 1) - lanes_log_gamma(shape)),
                   .along = {shape * (lanes_digamma(shape) - at.log_positive[0])},
                   .along_y = lanes_of(1)};
}

INLINE Lanes gamma_mean(Arguments at) {
  return lanes_unclamped_exp(at.location);
}

INLINE void random_gammas(const DrawArguments *at, const Lanes *shapes, Lanes *out) {
  VARIATES.gammas(at->generator, at->count, (const double *)shapes, (double *)out);
}

// As random_log_gamma().
INLINE void random_log_gammas(const DrawArguments *at, const Lanes *shapes, Lanes *out) {
  Lanes room[DRAW_VECTORS];
  for (size_t i = 0; i < at->vectors; i++) {
    room[i] = shapes[i] + 1;
  }
  random_gammas(at, room, out);
  random_uniforms(at, room);
  for (size_t i = 0; i < at->vectors; i++) {
    out[i] = lanes_log(out[i]) + lanes_log(room[i]) / shapes[i];
  }
}

INLINE void gamma_random(DrawArguments *at, Lanes *out) {
  random_gammas(at, at->positive[0], out);
  for (size_t i = 0; i < at->vectors; i++) {
    out[i] = at->mean[i] * (out[i] / at->positive[0][i]);
  }
}
#endif

#endif

#define DISTRIBUTION gamma
#define DISTRIBUTION_POSITIVES 1
#define DISTRIBUTION_NORMALISER gamma_normaliser
#define DISTRIBUTION_CONSTANT gamma_constant
#include "distributions/register.h"
