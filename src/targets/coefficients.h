// What all regressions share. Samplers move in the coefficients of the standardised predictors
// (x - center) / scale, where the priors are independent; users see those of x.
#ifndef PDMP_TARGETS_COEFFICIENTS_H
#define PDMP_TARGETS_COEFFICIENTS_H

#include <stddef.h>

typedef struct {
  size_t count;
  // A center is 0 unless the first column is an intercept, whose own center is 0 and scale 1.
  const double *center, *scale;
  // Student t priors: df Inf makes one normal, and precision (1 / scale^2) 0 makes it flat.
  const double *prior_mean, *prior_precision, *prior_df;
} Coefficients;

double prior_potential(const Coefficients *coefficients, const double *x);
void add_prior_gradient(const Coefficients *coefficients, const double *x, double *gradient);
void add_prior_curvature(const Coefficients *coefficients, const double *x, size_t dim,
                         double *matrix);
void report_coefficients(const Coefficients *coefficients, const double *x, double *out);

#endif
