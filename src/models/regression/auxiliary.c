#include "models/regression/auxiliary.h"

#include <math.h>

#include "models/regression/kernels/kernels.h"

static size_t count_positive(const AuxiliaryBlock *auxiliary) {
  return auxiliary->block.count - auxiliary->vector.coefficients.count;
}

double auxiliary_potential(const Target *target, const AuxiliaryBlock *auxiliary, const double *x) {
  const size_t count = count_positive(auxiliary);
  double sum = vector_potential(&auxiliary->vector, x + auxiliary->block.first + count);
  for (size_t k = 0; k < count; k++) {
    const AuxiliaryTerms *const terms = &auxiliary->terms[k];
    const double logarithm = x[auxiliary->block.first + k];
    const double s = exp(logarithm);
    sum += glm_kernels_of(target)->log_gamma_sum(terms->count, terms->values, terms->weights,
                                                 terms->multiple * s) -
           (terms->power + s * terms->entropy) * logarithm +
           positive_potential(&terms->positive, s);
  }
  return sum;
}

void add_auxiliary_gradient(const Target *target, const AuxiliaryBlock *auxiliary, const double *x,
                            double *gradient) {
  const size_t count = count_positive(auxiliary);
  const size_t rest = auxiliary->block.first + count;
  add_vector_gradient(&auxiliary->vector, x + rest, gradient + rest);
  for (size_t k = 0; k < count; k++) {
    const AuxiliaryTerms *const terms = &auxiliary->terms[k];
    const size_t i = auxiliary->block.first + k;
    const double s = exp(x[i]);
    const double digammas = glm_kernels_of(target)->digamma_sum(
        terms->count, terms->values, terms->weights, terms->multiple * s);
    gradient[i] += s * (terms->multiple * digammas - terms->entropy * (x[i] + 1)) - terms->power +
                   positive_slope(&terms->positive, s);
  }
}

void constrain_regression(const Coefficients *coefficients, const double *x, double *variables,
                          const AuxiliaryBlock *auxiliary, const double *u, double *out) {
  double shift = 0;
  if (auxiliary->vector.kind == CUTPOINTS) {
    shift = unscale_coefficients(coefficients, x, variables);
  } else {
    constrain_coefficients(coefficients, x, variables);
  }
  const size_t count = count_positive(auxiliary);
  for (size_t k = 0; k < count; k++) {
    out[k] = exp(u[k]);
  }
  constrain_vector(&auxiliary->vector, u + count, shift, out + count);
}

// Away from the mode the potential need not be convex. The slope's own size then stands in, which
// keeps a Newton step within a factor of e.
static double curvature_along(const Target *target, size_t i, const double *x, void *scratch,
                              double *work) {
  const double width = 1e-3;
  double *const gradient = work + padded(target->dim);
  double slopes[2];
  memcpy(work, x, target->dim * sizeof(double));
  for (size_t side = 0; side < 2; side++) {
    work[i] = x[i] + (side ? width : -width);
    target->table->gradient(target, work, scratch, gradient);
    slopes[side] = gradient[i];
  }
  return fmax(fmax((slopes[1] - slopes[0]) / (2 * width), fabs(slopes[0] + slopes[1]) / 2), 0.01);
}

void add_auxiliary_curvature(const Target *target, const AuxiliaryBlock *auxiliary, const double *x,
                             void *scratch, double *work, double *matrix) {
  const Block block = auxiliary->block;
  for (size_t i = block.first; i < block.first + block.count; i++) {
    matrix[i * target->dim + i] += curvature_along(target, i, x, scratch, work);
  }
}
