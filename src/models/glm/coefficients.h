// What all regressions share. Samplers move in the coefficients of the standardised predictors
// (x - center) / scale, where the priors are independent; users see those of x.
#ifndef PDMP_MODELS_GLM_COEFFICIENTS_H
#define PDMP_MODELS_GLM_COEFFICIENTS_H

#include <math.h>
#include <stddef.h>

typedef struct {
  size_t count;
  // A center is 0 unless the first column is an intercept, whose own center is 0 and scale 1.
  const double *center, *scale;
  // Student t priors: df Inf makes one normal, and precision (1 / scale^2) 0 makes it flat.
  const double *prior_mean, *prior_precision, *prior_df;
} Coefficients;

static inline double prior_term(const Coefficients *coefficients, size_t j, double value) {
  const double gap = value - coefficients->prior_mean[j];
  const double square = gap * gap * coefficients->prior_precision[j];
  const double df = coefficients->prior_df[j];
  return 0.5 * (df == INFINITY ? square : (df + 1) * log1p(square / df));
}

// The precision of the normal prior that has the same gradient at this value. Unlike the second
// derivative of a Student t potential, it is never negative.
static inline double local_precision(const Coefficients *coefficients, size_t j, double value) {
  const double precision = coefficients->prior_precision[j];
  const double df = coefficients->prior_df[j];
  const double gap = value - coefficients->prior_mean[j];
  return df == INFINITY ? precision : precision * (df + 1) / (df + gap * gap * precision);
}

static inline double prior_slope(const Coefficients *coefficients, size_t j, double value) {
  return local_precision(coefficients, j, value) * (value - coefficients->prior_mean[j]);
}

double prior_potential(const Coefficients *coefficients, const double *x);
void add_prior_gradient(const Coefficients *coefficients, const double *x, double *gradient);
void add_prior_curvature(const Coefficients *coefficients, const double *x, size_t dim,
                         double *matrix);
void constrain_coefficients(const Coefficients *coefficients, const double *x, double *out);

#endif
