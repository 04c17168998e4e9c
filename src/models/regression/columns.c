#include "models/regression/columns.h"

#include "core/target/region.h"
#include "core/target/selection.h"

// The linear predictors and the derivatives of the loss in them, each with a padded column per
// predictor, and one more such column for a product. Then come two vectors of the target, for
// add_auxiliary_curvature(), a third for a gradient that is not wanted, and the kernels' scratch.
typedef struct {
  double *eta, *slope, *curvature, *product, *vectors, *unused;
  void *kernels;
} Rows;

static Rows rows_in(const Target *target, void *scratch) {
  const ColumnModel *const model = target->model;
  double *const room = scratch;
  const size_t length = model->parameters.predictor_count * padded(model->rows);
  double *const vectors = room + 3 * length + padded(model->rows);
  const size_t dim = padded(target->dim);
  return (Rows){room,    room + length,     room + 2 * length, room + 3 * length,
                vectors, vectors + 2 * dim, vectors + 3 * dim};
}

// Column j of predictor k.
static const double *column(const ColumnModel *model, size_t k, size_t j) {
  return model->design + ((k > 0 ? model->starts[k] : 0) + j) * padded(model->rows);
}

// Fills in eta, which for a Gaussian is the residual. Returns the priors' potential, in which a
// coefficient that may have an atom counts from its value at 0.
static double predict(const Target *target, const double *x, double *eta) {
  const ColumnModel *const model = target->model;
  const size_t length = padded(model->rows);
  double prior = 0;
  for (size_t k = 0; k < model->parameters.predictor_count; k++) {
    const Coefficients *const coefficients = &model->parameters.coefficients[k];
    const double *const own = x + coefficients->first;
    vector_copy(model->rows, model->offsets + k * length, eta + k * length);
    for (size_t j = 0; j < coefficients->count; j++) {
      if (own[j] != 0 || k > 0) {
        vector_add_scaled(target->kernels, model->rows, own[j], column(model, k, j),
                          eta + k * length);
        const Student student = prior_of(coefficients, j);
        prior += student_potential(student, own[j]) - (k > 0 ? 0 : student_potential(student, 0));
      }
    }
  }
  return prior;
}

static double potential(const Target *target, const double *x, void *scratch) {
  const ColumnModel *const model = target->model;
  const size_t rows = model->rows;
  const Rows at = rows_in(target, scratch);
  double *const eta = at.eta;
  const double prior = predict(target, x, eta);
  if (!model->gaussian) {
    return prior +
           glm_kernels_of(target)->column_loss(&model->outcomes, eta,
                                               x + model->parameters.auxiliary.first, at.kernels) +
           auxiliary_potential(target, &model->parameters.auxiliary, x);
  }
  const double log_sigma = x[model->parameters.auxiliary.first];
  const double sigma = exp(log_sigma);
  return prior + 0.5 * vector_dot(target->kernels, rows, eta, eta) / (sigma * sigma) +
         (model->total_weight - 1) * log_sigma + positive_potential(&model->sigma_prior, sigma);
}

// Fills in the slopes, and with `twice` the curvatures, from the eta that predict() has left.
static void differentiate(const Target *target, const double *x, Rows at, bool twice,
                          double *auxiliary_gradient) {
  const ColumnModel *const model = target->model;
  const size_t rows = model->rows;
  if (!model->gaussian) {
    glm_kernels_of(target)->column_derivatives(
        &model->outcomes, at.eta, x + model->parameters.auxiliary.first, at.kernels, at.slope,
        twice ? at.curvature : NULL, auxiliary_gradient);
    return;
  }
  const double precision = exp(-2 * x[model->parameters.auxiliary.first]);
  vector_scale(rows, precision, at.eta, at.slope);
  for (size_t i = 0; twice && i < rows; i++) {
    at.curvature[i] = precision;
  }
}

static void find_gradient(const Target *target, const double *x, void *scratch, bool skip_frozen,
                          double *out) {
  const ColumnModel *const model = target->model;
  const size_t rows = model->rows;
  const Rows at = rows_in(target, scratch);
  predict(target, x, at.eta);
  const size_t first = model->parameters.auxiliary.first;
  differentiate(target, x, at, false, out + first);
  for (size_t k = 0; k < model->parameters.predictor_count; k++) {
    const Coefficients *const coefficients = &model->parameters.coefficients[k];
    for (size_t j = 0, i = coefficients->first; j < coefficients->count; j++, i++) {
      const bool skipped = skip_frozen && x[i] == 0 && has_atom(target->region, i);
      out[i] = skipped ? 0
                       : vector_dot(target->kernels, rows, column(model, k, j),
                                    at.slope + k * padded(rows)) +
                             student_slope(prior_of(coefficients, j), x[i]);
    }
  }
  if (model->gaussian) {
    out[first] = model->total_weight - 1 + positive_slope(&model->sigma_prior, exp(x[first])) -
                 vector_dot(target->kernels, rows, at.eta, at.slope);
  } else {
    add_auxiliary_gradient(target, &model->parameters.auxiliary, x, out);
  }
}

static void gradient(const Target *target, const double *x, void *scratch, double *out) {
  find_gradient(target, x, scratch, false, out);
}

static void moving_gradient(const Target *target, const double *x, void *scratch, double *out) {
  find_gradient(target, x, scratch, true, out);
}

// Returns the potential, and leaves both derivatives of every row in the scratch.
static double expand(const Target *target, const double *x, void *scratch) {
  const double value = potential(target, x, scratch);
  const Rows at = rows_in(target, scratch);
  differentiate(target, x, at, true, at.unused);
  return value;
}

static double second_derivative(const Target *target, size_t k, size_t i, size_t j, Rows at) {
  const ColumnModel *const model = target->model;
  const size_t rows = model->rows;
  vector_multiply(target->kernels, rows, column(model, k, i), at.curvature + k * padded(rows),
                  at.product);
  return vector_dot(target->kernels, rows, column(model, k, j), at.product);
}

// Jumps move only coefficients of the first predictor, so no other slope is needed.
static double slope_in(const Target *target, size_t j, double value, void *scratch) {
  const ColumnModel *const model = target->model;
  if (j >= model->parameters.coefficients->count) {
    return 0;
  }
  return vector_dot(target->kernels, model->rows, column(model, 0, j),
                    rows_in(target, scratch).slope) +
         student_slope(prior_of(model->parameters.coefficients, j), value);
}

static Parabola parabola(const Target *target, size_t j, void *scratch) {
  const ColumnModel *const model = target->model;
  return (Parabola){slope_in(target, j, 0, scratch),
                    second_derivative(target, 0, j, j, rows_in(target, scratch)) +
                        student_precision(prior_of(model->parameters.coefficients, j), 0)};
}

// The terms between two predictors, and between any and the auxiliary parameters, are left out,
// which keeps the matrix positive.
static void curvature(const Target *target, const double *x, void *scratch, Pacer *pacer,
                      double *out) {
  const ColumnModel *const model = target->model;
  const size_t dim = target->dim;
  const Rows at = rows_in(target, scratch);
  expand(target, x, scratch);
  for (size_t k = 0; k < model->parameters.predictor_count; k++) {
    double *const block = out + model->parameters.coefficients[k].first * (dim + 1);
    for (size_t j = 0; j < model->parameters.coefficients[k].count; j++) {
      for (size_t i = 0; i <= j; i++) {
        block[j * dim + i] += second_derivative(target, k, i, j, at);
        pace(pacer, model->rows);
      }
    }
  }
  add_coefficient_curvature(&model->parameters, x, dim, out);
  if (model->gaussian) {
    const size_t i = model->parameters.auxiliary.first;
    out[i * dim + i] += model->total_weight + fabs(positive_slope(&model->sigma_prior, exp(x[i]))) +
                        vector_dot(target->kernels, model->rows, at.eta, at.slope);
  } else {
    add_auxiliary_curvature(target, &model->parameters.auxiliary, x, scratch, at.vectors, out);
  }
}

static const SelectionTable selection = {
    .moving_gradient = moving_gradient, .expand = expand, .parabola = parabola, .slope = slope_in};

static const TargetTable table = {.potential = potential,
                                  .gradient = gradient,
                                  .curvature = curvature,
                                  .constrain = constrain_regression,
                                  .selection = &selection};

void use_column_model(const ColumnModel *model, Target *target) {
  target->table = &table;
  target->model = model;
  const size_t columns = 3 * model->parameters.predictor_count + 1;
  target->scratch_bytes =
      (columns * padded(model->rows) + 3 * padded(target->dim)) * sizeof(double) +
      (model->gaussian ? 0 : auxiliary_scratch_bytes(model->outcomes.family));
}

// Copies (values - center) / scale. Rows of weight 0 stay 0, since that weight alone would not
// silence a row whose loss overflows.
static void copy_column(const GlmData *data, const double *values, double center, double scale,
                        double *out) {
  for (size_t i = 0; values && i < data->rows; i++) {
    out[i] = !data->weights || data->weights[i] > 0 ? (values[i] - center) / scale : 0;
  }
}

void set_up_columns(const GlmData *data, const Parameters *parameters, Resources *resources,
                    Target *target) {
  const size_t rows = data->rows;
  const size_t length = padded(rows);
  double *const offsets = allocate_vector(resources->lasting, length * parameters->predictor_count);
  double *const response =
      allocate_vector(resources->lasting, length * data->family->response_columns);
  double *const weights = allocate_vector(resources->lasting, rows);
  for (size_t i = 0; i < rows; i++) {
    weights[i] = data->weights ? data->weights[i] : 1;
  }
  for (size_t j = 0; j < data->family->response_columns; j++) {
    copy_column(data, data->response + j * rows, 0, 1, response + j * length);
  }
  size_t *const starts =
      allocate(resources->lasting, parameters->predictor_count + 1, sizeof(size_t));
  for (size_t k = 0; k < parameters->predictor_count; k++) {
    starts[k + 1] = starts[k] + parameters->coefficients[k].count;
  }
  double *const design =
      allocate_vector(resources->lasting, length * starts[parameters->predictor_count]);
  ColumnModel *const model = allocate(resources->lasting, 1, sizeof(ColumnModel));
  *model = (ColumnModel){.parameters = *parameters,
                         .rows = rows,
                         .design = design,
                         .starts = starts,
                         .offsets = offsets,
                         .outcomes = {data->family, rows, response, weights}};
  for (size_t k = 0; k < parameters->predictor_count; k++) {
    const Coefficients *const own = &parameters->coefficients[k];
    for (size_t j = 0; j < own->count; j++) {
      copy_column(data, data->predictors[k].design + j * rows, own->center[j], own->scale[j],
                  design + (starts[k] + j) * length);
      pace(&resources->pacer, rows);
    }
    copy_column(data, data->predictors[k].offset, 0, 1, offsets + k * length);
  }
  use_column_model(model, target);
}
