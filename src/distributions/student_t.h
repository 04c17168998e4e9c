// Student's t distribution around the location. The positive parameters are its scale and its
// degrees of freedom.
#ifndef PDMP_DISTRIBUTIONS_STUDENT_T_H
#define PDMP_DISTRIBUTIONS_STUDENT_T_H

#include "distributions/gamma.h"

// As a prior, with constant parameters and up to a constant. `square` is that of the standardised
// value, and a df of infinity gives the normal distribution.
static inline double student_t_potential(double df, double square) {
  return 0.5 * (df == INFINITY ? square : (df + 1) * log1p(square / df));
}

// The precision of the normal prior that has the same slope there, where `precision` is 1 /
// scale^2. Unlike the second derivative of the potential, it is never negative.
static inline double student_t_precision(double df, double precision, double square) {
  return df == INFINITY ? precision : precision * (df + 1) / (df + square);
}

// The potential of the logarithm u of a standard half t variable, and its slope.
static inline double half_t_potential(double df, double u) {
  return student_t_potential(df, exp(2 * u)) - u;
}

static inline double half_t_slope(double df, double u) {
  return (df + 1) / (1 + df * exp(-2 * u)) - 1;
}

#ifdef BACKEND
// The curvature is the value's weight in least squares, scaled so that its mean is the information.
INLINE Density student_t_density(Arguments at) {
  const Lanes df = at.positive[1];
  const Lanes inverse = at.inverse_positive[0];
  const Lanes z = (at.location - at.y) * inverse;
  const Lanes square = z * z;
  const Lanes weight = (df + 1) / (df + square);
  const Lanes half_log = (Real)0.5 * lanes_log1p(square * at.inverse_positive[1]);
  return (Density){
      .loss = (df + 1) * half_log,
      .slope = weight * z * inverse,
      .curvature = weight * inverse * inverse * (df + 1) / (df + 3),
      .along = {-weight * square, df * half_log - (Real)0.5 * weight * square},
      .along_y = -weight * z * inverse,
      .information = {2 * df / (df + 3), (Real)3.5 / ((df + (Real)1.8) * (df + (Real)1.8))}};
}

INLINE Density student_t_normaliser(Arguments at, size_t k) {
  if (k == 0) {
    return (Density){.loss = at.log_positive[0], .along = {lanes_of(1)}};
  }
  const Lanes half = (Real)0.5 * at.positive[1];
  const Rising rising = lanes_rising(half, lanes_of(0.5));
  return (Density){.loss = (Real)0.5 * at.log_positive[1] + (Real)LOG_ROOT_PI - rising.log,
                   .along = {lanes_of(0), (Real)0.5 - half * rising.slope}};
}

INLINE Lanes student_t_mean(Arguments at) {
  return at.location;
}

INLINE void student_t_random(DrawArguments *at, Lanes *out) {
  Lanes half[DRAW_VECTORS];
  Lanes log_gamma[DRAW_VECTORS];
  for (size_t i = 0; i < at->vectors; i++) {
    half[i] = (Real)0.5 * at->positive[1][i];
  }
  random_log_gammas(at, half, log_gamma);
  random_normals(at, out);
  for (size_t i = 0; i < at->vectors; i++) {
    const Lanes spread = lanes_unclamped_exp((Real)0.5 * (lanes_log(half[i]) - log_gamma[i]));
    out[i] = at->location[i] + at->positive[0][i] * spread * out[i];
  }
}
#endif

#endif

#define DISTRIBUTION student_t
#define DISTRIBUTION_POSITIVES 2
#define DISTRIBUTION_NORMALISER student_t_normaliser
#include "distributions/register.h"
