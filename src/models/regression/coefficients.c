#include "models/regression/coefficients.h"

double prior_potential(const Coefficients *coefficients, const double *x) {
  double sum = 0;
  for (size_t j = 0; j < coefficients->count; j++) {
    sum += student_potential(prior_of(coefficients, j), x[j]);
  }
  return sum;
}

void add_prior_gradient(const Coefficients *coefficients, const double *x, double *gradient) {
  for (size_t j = 0; j < coefficients->count; j++) {
    gradient[j] += student_slope(prior_of(coefficients, j), x[j]);
  }
}

double constrain_coefficients(const Coefficients *coefficients, const double *x, bool has_intercept,
                              double *out) {
  double shift = 0;
  for (size_t j = 0; j < coefficients->count; j++) {
    out[j] = 0;
    if (x[j] != 0) {
      out[j] = x[j] / coefficients->scale[j];
      shift += out[j] * coefficients->center[j];
    }
  }
  if (has_intercept && coefficients->count > 0) {
    out[0] -= shift;
  }
  return shift;
}
