// Reads a regression under a horseshoe prior.
#include "models/regression/open.h"

#include <float.h>

#include "models/open_map.h"
#include "models/regression/horseshoe/collapsed.h"
#include "models/regression/rows.h"

static double first_auxiliary(const Target *target, const double *x, double along,
                              double *gradient) {
  const size_t first = ((const GlmModel *)target->model)->parameters.auxiliary.first;
  if (gradient) {
    gradient[first] += along;
  }
  return x[first];
}

static void open_regression(SEXP handle, SEXP spec, bool has_sigma, Horseshoe *model) {
  static const char *const kinds[] = {"glm", "multilevel", NULL};
  static void (*const openers[])(SEXP, SEXP, Target *) = {open_glm_target, open_latent_target};
  static const LogSigma readers[] = {first_auxiliary, first_hyperparameter};
  const size_t kind = choice_field(spec, "kind", kinds);
  openers[kind](handle, spec, &model->regression);
  wrap_in_map(handle, spec, &model->regression);
  if (has_sigma && Rf_xlength(field(field(spec, "auxiliary"), "terms")) == 0) {
    fail_damaged("in_sigma", "FALSE for a family with no sigma");
  }
  model->log_sigma = has_sigma ? readers[kind] : NULL;
}

// `dim` is the regression's.
static Shrinkage read_slopes(SEXP handle, SEXP prior, size_t dim, const Target *target) {
  const size_t count = (size_t)Rf_xlength(field(prior, "precision"));
  if (count == 0 || count > dim || dim + LOCAL + count != target->dim) {
    fail_damaged("dim", "the number of parameters and of the horseshoe's scales");
  }
  return (Shrinkage){.count = count,
                     .precision = take_field(handle, prior, "precision", count),
                     .information = take_field(handle, prior, "information", count),
                     .df = number_field(prior, "df", DBL_MIN, DBL_MAX)};
}

static ScalePriors read_scale_priors(SEXP prior) {
  return (ScalePriors){.global_df = number_field(prior, "global_df", DBL_MIN, DBL_MAX),
                       .global_scale = number_field(prior, "relative_scale", DBL_MIN, DBL_MAX),
                       .slab_df = number_field(prior, "slab_df", DBL_MIN, DBL_MAX),
                       .slab_scale = number_field(prior, "slab_scale", DBL_MIN, DBL_MAX)};
}

void open_horseshoe_target(SEXP handle, SEXP spec, Target *target) {
  SEXP prior = field(spec, "horseshoe");
  SEXP regression = field(spec, "regression");
  const size_t dim = count_field(regression, "dim", 1, target->dim);
  const Shrinkage slopes = read_slopes(handle, prior, dim, target);
  Horseshoe *const model = take_memory(handle, 1, sizeof(Horseshoe));
  *model = (Horseshoe){.regression = {.kernels = target->kernels, .dim = dim, .threads = 1},
                       .first = count_field(prior, "first", 1, dim - slopes.count + 1) - 1,
                       .slopes = slopes,
                       .priors = read_scale_priors(prior)};
  open_regression(handle, regression, flag_field(prior, "in_sigma"), model);
  use_horseshoe(model, target);
}

static Columns take_columns(SEXP handle, const double *values, size_t rows, size_t columns) {
  double *const copy = take_vector(handle, NULL, padded(rows) * padded(columns));
  for (size_t j = 0; j < columns; j++) {
    memcpy(copy + j * padded(rows), values + j * rows, rows * sizeof(double));
  }
  return (Columns){rows, columns, padded(rows), copy};
}

static RoughDesign read_rough_design(SEXP handle, SEXP spec, size_t rows, size_t columns) {
  const double *const values = doubles_field(spec, "design", rows * columns);
  const size_t stride = aligned_length(rows, sizeof(float));
  float *const copy = take_memory(handle, stride * padded(columns), sizeof(float));
  for (size_t j = 0; j < columns; j++) {
    for (size_t i = 0; i < rows; i++) {
      copy[j * stride + i] = (float)values[j * rows + i];
    }
  }
  return (RoughDesign){.directions = {rows, columns, stride, copy},
                       .squared_lengths = take_field(handle, spec, "squared_lengths", columns),
                       .spectrum = take_field(handle, spec, "spectrum", rows),
                       .response = take_field(handle, spec, "residual", rows)};
}

void open_collapsed_horseshoe_target(SEXP handle, SEXP spec, Target *target) {
  SEXP prior = field(spec, "horseshoe");
  const size_t count = (size_t)Rf_xlength(field(spec, "scale"));
  const size_t rows = (size_t)Rf_xlength(field(spec, "residual"));
  const Shrinkage slopes = read_slopes(handle, prior, count + 1, target);
  if (rows == 0 || rows > MOST_COLLAPSED_ROWS || slopes.count > count) {
    fail_damaged("triangle", "a matrix with few rows, and with a column for each slope");
  }
  CollapsedHorseshoe *const model = take_memory(handle, 1, sizeof(CollapsedHorseshoe));
  *model = (CollapsedHorseshoe){
      .coefficients = read_coefficients(spec, count),
      .design = take_columns(handle, doubles_field(spec, "design", rows * count), rows, count),
      .response = take_field(handle, spec, "residual", rows),
      .rough = read_rough_design(handle, field(spec, "rough"), rows, count),
      .total_weight = number_field(spec, "total_weight", 0, DBL_MAX),
      .sigma_prior = read_positive_prior(spec, "sigma_rate", "sigma_student"),
      .slopes = slopes,
      .priors = read_scale_priors(prior)};
  use_collapsed_horseshoe(model, target);
}
