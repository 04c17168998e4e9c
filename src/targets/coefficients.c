#include "targets/coefficients.h"

#include <math.h>

double prior_potential(const Coefficients *coefficients, const double *x) {
  double sum = 0;
  for (size_t j = 0; j < coefficients->count; j++) {
    const double gap = x[j] - coefficients->prior_mean[j];
    const double square = gap * gap * coefficients->prior_precision[j];
    const double df = coefficients->prior_df[j];
    sum += df == INFINITY ? square : (df + 1) * log1p(square / df);
  }
  return 0.5 * sum;
}

// The precision of the normal prior that has the same gradient at x. Unlike the second derivative
// of a Student t potential, it is never negative.
static double local_precision(const Coefficients *coefficients, const double *x, size_t j) {
  const double precision = coefficients->prior_precision[j];
  const double df = coefficients->prior_df[j];
  const double gap = x[j] - coefficients->prior_mean[j];
  return df == INFINITY ? precision : precision * (df + 1) / (df + gap * gap * precision);
}

void add_prior_gradient(const Coefficients *coefficients, const double *x, double *gradient) {
  for (size_t j = 0; j < coefficients->count; j++) {
    gradient[j] += local_precision(coefficients, x, j) * (x[j] - coefficients->prior_mean[j]);
  }
}

void add_prior_curvature(const Coefficients *coefficients, const double *x, size_t dim,
                         double *matrix) {
  for (size_t j = 0; j < coefficients->count; j++) {
    matrix[j * dim + j] += local_precision(coefficients, x, j);
  }
}

void report_coefficients(const Coefficients *coefficients, const double *x, double *out) {
  double shift = 0;
  for (size_t j = 0; j < coefficients->count; j++) {
    out[j] = x[j] / coefficients->scale[j];
    shift += out[j] * coefficients->center[j];
  }
  out[0] -= shift;
}
