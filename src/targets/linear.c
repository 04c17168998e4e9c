#include "targets/linear.h"

#include <math.h>

// Leaves fitted minus observed in `residual`.
static double residual_squares(const Target *target, const double *x, double *residual) {
  const LinearModel *const model = target->model;
  map_times(target->kernels, &model->design, x, residual);
  vector_add_scaled(target->kernels, model->design.rows, -1, model->response, residual);
  return vector_dot(target->kernels, model->design.rows, residual, residual);
}

// The Jacobian of log(sigma) takes 1 from the weight.
static double potential(const Target *target, const double *x, void *scratch) {
  const LinearModel *const model = target->model;
  const double log_sigma = x[target->dim - 1];
  const double sigma = exp(log_sigma);
  return 0.5 * residual_squares(target, x, scratch) / (sigma * sigma) +
         (model->total_weight - 1) * log_sigma + model->sigma_rate * sigma +
         prior_potential(&model->coefficients, x);
}

static void gradient(const Target *target, const double *x, void *scratch, double *out) {
  const LinearModel *const model = target->model;
  const size_t last = target->dim - 1;
  const double sigma = exp(x[last]);
  const double precision = 1 / (sigma * sigma);
  const double squares = residual_squares(target, x, scratch);
  map_transposed_times(target->kernels, &model->design, scratch, out);
  vector_scale(last, precision, out, out);
  add_prior_gradient(&model->coefficients, x, out);
  out[last] = model->total_weight - 1 - squares * precision + model->sigma_rate * sigma;
}

// The terms between sigma and the coefficients are left out, which keeps the matrix positive.
static void curvature(const Target *target, const double *x, void *scratch, double *out) {
  const LinearModel *const model = target->model;
  const size_t dim = target->dim;
  const size_t rows = model->design.rows;
  const double *const columns = model->design.dense.values;
  const double sigma = exp(x[dim - 1]);
  const double precision = 1 / (sigma * sigma);
  for (size_t j = 0; j + 1 < dim; j++) {
    for (size_t i = 0; i <= j; i++) {
      out[j * dim + i] += precision * vector_dot(target->kernels, rows, columns + i * padded(rows),
                                                 columns + j * padded(rows));
    }
  }
  add_prior_curvature(&model->coefficients, x, dim, out);
  out[dim * dim - 1] +=
      2 * residual_squares(target, x, scratch) * precision + model->sigma_rate * sigma;
}

static void report(const Target *target, const double *x, void *scratch, double *out) {
  (void)scratch;
  const LinearModel *const model = target->model;
  report_coefficients(&model->coefficients, x, out);
  out[target->dim - 1] = exp(x[target->dim - 1]);
}

const TargetTable linear_table = {
    .potential = potential, .gradient = gradient, .curvature = curvature, .report = report};
