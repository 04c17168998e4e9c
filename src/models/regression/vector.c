#include "models/regression/vector.h"

#include "models/regression/family.h"

void vector_values(const AuxiliaryVector *vector, const double *u, double *out) {
  const size_t count = vector->coefficients.count;
  if (vector->kind != CUTPOINTS) {
    for (size_t k = 0; k < count; k++) {
      out[k] = u[k];
    }
    return;
  }
  out[vector->anchor] = u[0];
  for (size_t k = vector->anchor + 1; k < count; k++) {
    out[k] = out[k - 1] + exp(u[k]);
  }
  for (size_t k = vector->anchor; k > 0; k--) {
    out[k - 1] = out[k] - exp(u[k]);
  }
}

// A gap moves the cutpoints beyond it, as seen from the anchor.
void pull_back_vector(const AuxiliaryVector *vector, const double *u, double *slopes) {
  if (vector->kind != CUTPOINTS) {
    return;
  }
  double above = 0;
  for (size_t k = vector->coefficients.count - 1; k > vector->anchor; k--) {
    above += slopes[k];
    slopes[k] = above * exp(u[k]);
  }
  double below = slopes[0];
  for (size_t k = 1; k <= vector->anchor; k++) {
    const double own = slopes[k];
    slopes[k] = -below * exp(u[k]);
    below += own;
  }
  slopes[0] = below + above;
}

static bool is_gap(const AuxiliaryVector *vector, size_t k) {
  return vector->kind == CUTPOINTS && k > 0;
}

double vector_potential(const AuxiliaryVector *vector, const double *u) {
  double values[MOST_VECTOR];
  vector_values(vector, u, values);
  double sum = prior_potential(&vector->coefficients, values);
  for (size_t k = 0; k < vector->coefficients.count; k++) {
    sum -= is_gap(vector, k) ? u[k] : 0;
  }
  return sum;
}

void add_vector_gradient(const AuxiliaryVector *vector, const double *u, double *gradient) {
  const size_t count = vector->coefficients.count;
  double slopes[MOST_VECTOR];
  vector_values(vector, u, slopes);
  for (size_t k = 0; k < count; k++) {
    slopes[k] = prior_slope(&vector->coefficients, k, slopes[k]);
  }
  pull_back_vector(vector, u, slopes);
  for (size_t k = 0; k < count; k++) {
    gradient[k] += slopes[k] - is_gap(vector, k);
  }
}

void constrain_vector(const AuxiliaryVector *vector, const double *u, double shift, double *out) {
  if (vector->kind != CUTPOINTS) {
    constrain_coefficients(&vector->coefficients, u, out);
    return;
  }
  vector_values(vector, u, out);
  for (size_t k = 0; k < vector->coefficients.count; k++) {
    out[k] += shift;
  }
}
