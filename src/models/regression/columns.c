#include "models/regression/columns.h"

#include "core/target/region.h"
#include "core/target/selection.h"

// Vectors with a value for each row: the linear predictor, and the derivatives of the loss in it.
typedef struct {
  double *eta, *slope, *curvature, *product;
} Rows;

static Rows rows_in(const ColumnModel *model, void *scratch) {
  double *const room = scratch;
  const size_t length = padded(model->design.rows);
  return (Rows){room, room + length, room + 2 * length, room + 3 * length};
}

static const double *column(const ColumnModel *model, size_t j) {
  return model->design.values + j * padded(model->design.rows);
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
    return prior +
           glm_kernels_of(target)->column_loss(&model->outcomes, eta,
                                               x + model->auxiliary.block.first) +
           auxiliary_potential(target, &model->auxiliary, x);
  }
  const double log_sigma = x[model->auxiliary.block.first];
  const double sigma = exp(log_sigma);
  return prior + 0.5 * vector_dot(target->kernels, rows, eta, eta) / (sigma * sigma) +
         (model->total_weight - 1) * log_sigma + positive_potential(&model->sigma_prior, sigma);
}

// From eta.
static void differentiate(const Target *target, const double *x, Rows at, bool twice,
                          double *auxiliary_gradient) {
  const ColumnModel *const model = target->model;
  const size_t rows = model->design.rows;
  if (!model->gaussian) {
    glm_kernels_of(target)->column_derivatives(&model->outcomes, at.eta,
                                               x + model->auxiliary.block.first, at.slope,
                                               twice ? at.curvature : NULL, auxiliary_gradient);
    return;
  }
  const double precision = exp(-2 * x[model->auxiliary.block.first]);
  vector_scale(rows, precision, at.eta, at.slope);
  for (size_t i = 0; twice && i < rows; i++) {
    at.curvature[i] = precision;
  }
}

static void find_gradient(const Target *target, const double *x, void *scratch, bool skip_frozen,
                          double *out) {
  const ColumnModel *const model = target->model;
  const size_t rows = model->design.rows;
  const Rows at = rows_in(model, scratch);
  predict(target, x, at.eta);
  const size_t first = model->auxiliary.block.first;
  differentiate(target, x, at, false, out + first);
  for (size_t j = 0; j < model->coefficients.count; j++) {
    const bool skipped = skip_frozen && x[j] == 0 && has_atom(target->region, j);
    out[j] = skipped ? 0
                     : vector_dot(target->kernels, rows, column(model, j), at.slope) +
                           prior_slope(&model->coefficients, j, x[j]);
  }
  if (model->gaussian) {
    out[first] = model->total_weight - 1 + positive_slope(&model->sigma_prior, exp(x[first])) -
                 vector_dot(target->kernels, rows, at.eta, at.slope);
  } else {
    add_auxiliary_gradient(target, &model->auxiliary, x, out);
  }
}

static void gradient(const Target *target, const double *x, void *scratch, double *out) {
  find_gradient(target, x, scratch, false, out);
}

static void moving_gradient(const Target *target, const double *x, void *scratch, double *out) {
  find_gradient(target, x, scratch, true, out);
}

static double expand(const Target *target, const double *x, void *scratch) {
  const double value = potential(target, x, scratch);
  double unused[MOST_AUXILIARY];
  differentiate(target, x, rows_in(target->model, scratch), true, unused);
  return value;
}

static double second_derivative(const Target *target, size_t i, size_t j, Rows at) {
  const ColumnModel *const model = target->model;
  const size_t rows = model->design.rows;
  vector_multiply(target->kernels, rows, column(model, i), at.curvature, at.product);
  return vector_dot(target->kernels, rows, column(model, j), at.product);
}

// No jump moves an auxiliary parameter, so its slope is not needed.
static double slope_in(const Target *target, size_t j, double value, void *scratch) {
  const ColumnModel *const model = target->model;
  if (j >= model->coefficients.count) {
    return 0;
  }
  return vector_dot(target->kernels, model->design.rows, column(model, j),
                    rows_in(model, scratch).slope) +
         prior_slope(&model->coefficients, j, value);
}

static Parabola parabola(const Target *target, size_t j, void *scratch) {
  const ColumnModel *const model = target->model;
  return (Parabola){slope_in(target, j, 0, scratch),
                    second_derivative(target, j, j, rows_in(model, scratch)) +
                        local_precision(&model->coefficients, j, 0)};
}

// The terms between the auxiliary parameters and the coefficients are left out, which keeps the
// matrix positive.
static void curvature(const Target *target, const double *x, void *scratch, Pacer *pacer,
                      double *out) {
  const ColumnModel *const model = target->model;
  const size_t dim = target->dim;
  const Rows at = rows_in(model, scratch);
  expand(target, x, scratch);
  for (size_t j = 0; j < model->coefficients.count; j++) {
    for (size_t i = 0; i <= j; i++) {
      out[j * dim + i] += second_derivative(target, i, j, at);
      pace(pacer, model->design.rows);
    }
  }
  add_prior_curvature(&model->coefficients, x, dim, out);
  if (model->gaussian) {
    const size_t i = model->auxiliary.block.first;
    out[i * dim + i] += model->total_weight + fabs(positive_slope(&model->sigma_prior, exp(x[i]))) +
                        vector_dot(target->kernels, model->design.rows, at.eta, at.slope);
  } else {
    add_auxiliary_curvature(target, &model->auxiliary, x, scratch,
                            at.product + padded(model->design.rows), out);
  }
}

static void constrain(const Target *target, const double *x, void *scratch, double *out) {
  (void)scratch;
  const ColumnModel *const model = target->model;
  const size_t first = model->auxiliary.block.first;
  constrain_regression(&model->coefficients, x, out, &model->auxiliary, x + first, out + first);
}

static const SelectionTable selection = {
    .moving_gradient = moving_gradient, .expand = expand, .parabola = parabola, .slope = slope_in};

static const TargetTable table = {.potential = potential,
                                  .gradient = gradient,
                                  .curvature = curvature,
                                  .constrain = constrain,
                                  .selection = &selection};

// Two vectors for add_auxiliary_curvature() follow the Rows.
void use_column_model(const ColumnModel *model, Target *target) {
  target->table = &table;
  target->model = model;
  target->scratch_bytes =
      (4 * padded(model->design.rows) + 2 * padded(target->dim)) * sizeof(double);
}
