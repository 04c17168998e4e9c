#include "targets/columns.h"

#include "targets/region.h"

// Vectors with a value for each row: the linear predictor, and the derivatives of the loss in it.
typedef struct {
  double *eta, *slope, *curvature, *product;
} Rows;

// Two vectors for dispersion_curvature() follow them.
size_t column_scratch_bytes(const ColumnModel *model) {
  return (4 * padded(model->design.rows) + 2 * padded(model->design.columns + 1)) * sizeof(double);
}

static Rows rows_in(const ColumnModel *model, void *scratch) {
  double *const room = scratch;
  const size_t length = padded(model->design.rows);
  return (Rows){room, room + length, room + 2 * length, room + 3 * length};
}

static const double *column(const ColumnModel *model, size_t j) {
  return model->design.values + j * padded(model->design.rows);
}

static double log_dispersion(const ColumnModel *model, const double *x) {
  return model->dispersion ? x[model->coefficients.count] : 0;
}

// Fills in eta, which for a Gaussian is the residual. Returns the priors' potential.
static double predict(const Target *target, const double *x, double *eta) {
  const ColumnModel *const model = target->model;
  const size_t rows = model->design.rows;
  vector_copy(rows, model->offset, eta);
  double prior = 0;
  for (size_t j = 0; j < model->coefficients.count; j++) {
    if (x[j] != 0) {
      vector_add_scaled(target->kernels, rows, x[j], column(model, j), eta);
      prior += prior_term(&model->coefficients, j, x[j]) - prior_term(&model->coefficients, j, 0);
    }
  }
  return prior;
}

static double potential(const Target *target, const double *x, void *scratch) {
  const ColumnModel *const model = target->model;
  const size_t rows = model->design.rows;
  double *const eta = rows_in(model, scratch).eta;
  const double prior = predict(target, x, eta);
  if (!model->gaussian) {
    const double logarithm = log_dispersion(model, x);
    return prior + target->kernels->column_loss(&model->outcomes, eta, logarithm) +
           (model->dispersion ? dispersion_potential(model->dispersion, target->kernels, logarithm)
                              : 0);
  }
  const double log_sigma = x[target->dim - 1];
  const double sigma = exp(log_sigma);
  return prior + 0.5 * vector_dot(target->kernels, rows, eta, eta) / (sigma * sigma) +
         (model->total_weight - 1) * log_sigma + model->sigma_rate * sigma;
}

// From eta. Returns the derivative of the loss in the logarithm of a dispersion.
static double differentiate(const Target *target, const double *x, Rows at, bool twice) {
  const ColumnModel *const model = target->model;
  const size_t rows = model->design.rows;
  if (!model->gaussian) {
    return target->kernels->column_derivatives(&model->outcomes, at.eta, log_dispersion(model, x),
                                               at.slope, twice ? at.curvature : NULL);
  }
  const double precision = exp(-2 * x[target->dim - 1]);
  vector_scale(rows, precision, at.eta, at.slope);
  for (size_t i = 0; twice && i < rows; i++) {
    at.curvature[i] = precision;
  }
  return 0;
}

static void find_gradient(const Target *target, const double *x, void *scratch, bool skip_frozen,
                          double *out) {
  const ColumnModel *const model = target->model;
  const size_t rows = model->design.rows;
  const Rows at = rows_in(model, scratch);
  predict(target, x, at.eta);
  const double along_dispersion = differentiate(target, x, at, false);
  for (size_t j = 0; j < model->coefficients.count; j++) {
    const bool skipped = skip_frozen && x[j] == 0 && has_atom(target->region, j);
    out[j] = skipped ? 0
                     : vector_dot(target->kernels, rows, column(model, j), at.slope) +
                           prior_slope(&model->coefficients, j, x[j]);
  }
  if (model->gaussian) {
    out[target->dim - 1] = model->total_weight - 1 + model->sigma_rate * exp(x[target->dim - 1]) -
                           vector_dot(target->kernels, rows, at.eta, at.slope);
  } else if (model->dispersion) {
    out[target->dim - 1] =
        along_dispersion +
        dispersion_gradient(model->dispersion, target->kernels, x[target->dim - 1]);
  }
}

static void gradient(const Target *target, const double *x, void *scratch, double *out) {
  find_gradient(target, x, scratch, false, out);
}

static void moving_gradient(const Target *target, const double *x, void *scratch, double *out) {
  find_gradient(target, x, scratch, true, out);
}

static double survey(const Target *target, const double *x, void *scratch) {
  const double value = potential(target, x, scratch);
  differentiate(target, x, rows_in(target->model, scratch), true);
  return value;
}

static double second_derivative(const Target *target, size_t i, size_t j, Rows at) {
  const ColumnModel *const model = target->model;
  const size_t rows = model->design.rows;
  vector_multiply(target->kernels, rows, column(model, i), at.curvature, at.product);
  return vector_dot(target->kernels, rows, column(model, j), at.product);
}

// No jump moves sigma or a dispersion, so its slope is not needed.
static double surveyed_slope(const Target *target, size_t j, double value, void *scratch) {
  const ColumnModel *const model = target->model;
  if (j == model->coefficients.count) {
    return 0;
  }
  return vector_dot(target->kernels, model->design.rows, column(model, j),
                    rows_in(model, scratch).slope) +
         prior_slope(&model->coefficients, j, value);
}

static Parabola parabola(const Target *target, size_t j, void *scratch) {
  const ColumnModel *const model = target->model;
  return (Parabola){surveyed_slope(target, j, 0, scratch),
                    second_derivative(target, j, j, rows_in(model, scratch)) +
                        local_precision(&model->coefficients, j, 0)};
}

// The terms between the last coordinate and the coefficients are left out, which keeps the matrix
// positive.
static void curvature(const Target *target, const double *x, void *scratch, Pacer *pacer,
                      double *out) {
  const ColumnModel *const model = target->model;
  const size_t dim = target->dim;
  const Rows at = rows_in(model, scratch);
  survey(target, x, scratch);
  for (size_t j = 0; j < model->coefficients.count; j++) {
    for (size_t i = 0; i <= j; i++) {
      out[j * dim + i] += second_derivative(target, i, j, at);
      pace(pacer, model->design.rows);
    }
  }
  add_prior_curvature(&model->coefficients, x, dim, out);
  if (model->gaussian) {
    out[dim * dim - 1] += model->total_weight + model->sigma_rate * exp(x[dim - 1]) +
                          vector_dot(target->kernels, model->design.rows, at.eta, at.slope);
  } else if (model->dispersion) {
    out[dim * dim - 1] +=
        dispersion_curvature(target, x, scratch, at.product + padded(model->design.rows));
  }
}

static void report(const Target *target, const double *x, void *scratch, double *out) {
  (void)scratch;
  const ColumnModel *const model = target->model;
  report_coefficients(&model->coefficients, x, out);
  if (model->coefficients.count < target->dim) {
    out[target->dim - 1] = exp(x[target->dim - 1]);
  }
}

const TargetTable column_table = {.potential = potential,
                                  .gradient = gradient,
                                  .moving_gradient = moving_gradient,
                                  .survey = survey,
                                  .parabola = parabola,
                                  .surveyed_slope = surveyed_slope,
                                  .curvature = curvature,
                                  .report = report};
