#include "models/regression/coefficients.h"

double prior_potential(const Coefficients *coefficients, const double *x) {
  double sum = 0;
  for (size_t j = 0; j < coefficients->count; j++) {
    sum += prior_term(coefficients, j, x[j]);
  }
  return sum;
}

void add_prior_gradient(const Coefficients *coefficients, const double *x, double *gradient) {
  for (size_t j = 0; j < coefficients->count; j++) {
    gradient[j] += prior_slope(coefficients, j, x[j]);
  }
}

void add_prior_curvature(const Coefficients *coefficients, const double *x, size_t dim,
                         double *matrix) {
  for (size_t j = 0; j < coefficients->count; j++) {
    matrix[j * dim + j] += local_precision(coefficients, j, x[j]);
  }
}

double unscale_coefficients(const Coefficients *coefficients, const double *x, double *out) {
  double shift = 0;
  for (size_t j = 0; j < coefficients->count; j++) {
    out[j] = 0;
    if (x[j] != 0) {
      out[j] = x[j] / coefficients->scale[j];
      shift += out[j] * coefficients->center[j];
    }
  }
  return shift;
}

void constrain_coefficients(const Coefficients *coefficients, const double *x, double *out) {
  const double shift = unscale_coefficients(coefficients, x, out);
  if (coefficients->count > 0) {
    out[0] -= shift;
  }
}
