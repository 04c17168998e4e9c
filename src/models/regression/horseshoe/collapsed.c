#include "models/regression/horseshoe/collapsed.h"

#include "dense/dense.h"

// Scratch holds these vectors, each with room for a number per column and a few more. Then come the
// factor, and the rough gradient's scratch. KNOWN begins with 1 if the factor has been found, and
// goes on with the scales at which it was.
enum {
  LOG_LOCALS,
  SLOPE_VARIANCES,
  LOCAL_SHARES,
  PRIOR_GRADIENT,
  VARIANCES,
  KNOWN,
  BY_COLUMN,
  WHITENED,
  BY_ROW,
  VECTORS
};

static size_t vector_length(const Columns *design) {
  return padded(design->rows > design->columns ? design->rows : design->columns) + PADDING;
}

static double *vector_in(const CollapsedHorseshoe *model, void *scratch, size_t index) {
  return (double *)scratch + index * vector_length(&model->design);
}

static size_t exact_scratch_bytes(const Columns *design) {
  return VECTORS * vector_length(design) * sizeof(double) +
         factor_bytes(design->rows, sizeof(double));
}

static Columns root_of(const CollapsedHorseshoe *model, void *scratch) {
  return root_in(vector_in(model, scratch, VECTORS), model->design.rows, sizeof(double));
}

static const double *column_of(const Columns *matrix, size_t j) {
  return (const double *)matrix->values + j * matrix->stride;
}

// Makes b into (L + shift I)^-1 b.
static void solve_lower(const Kernels *kernels, const Columns *root, double shift, double *b) {
  for (size_t j = 0; j < root->rows; j++) {
    const double *const column = column_of(root, j);
    const size_t start = aligned_start(j);
    const double value = b[j] / (column[j] + shift);
    kernels->add_scaled(root->rows - start, -value, column + start, b + start);
    b[j] = value;
  }
}

// Makes b into L'^-1 b.
static void solve_upper(const Kernels *kernels, const Columns *root, double *b) {
  for (size_t j = root->rows; j-- > 0;) {
    const double *const column = column_of(root, j);
    const size_t start = aligned_start(j);
    const double value = b[j];
    b[j] = 0;
    b[j] = (value - kernels->dot(root->rows - start, column + start, b + start)) / column[j];
  }
}

// Fills the vectors up to VARIANCES, and returns the prior potential of the local scales.
static double find_variances(const Target *target, const double *x, void *scratch) {
  const CollapsedHorseshoe *const model = target->model;
  const size_t bytes = model->slopes.count * sizeof(double);
  const size_t first = model->design.columns - model->slopes.count;
  const double *const own = x + model->design.columns + 1;
  const LocalScales scales = {.count = model->slopes.count,
                              .precision = model->slopes.precision,
                              .df = model->slopes.df,
                              .log_global = own[GLOBAL],
                              .log_slab = own[SLAB],
                              .log_locals =
                                  memcpy(vector_in(model, scratch, LOG_LOCALS), own + LOCAL, bytes),
                              .variances = vector_in(model, scratch, SLOPE_VARIANCES),
                              .local_shares = vector_in(model, scratch, LOCAL_SHARES),
                              .prior_gradient = vector_in(model, scratch, PRIOR_GRADIENT)};
  const double potential = (*local_scales_kernel(target->kernels->backend))(&scales);
  double *const variances = vector_in(model, scratch, VARIANCES);
  for (size_t j = 0; j < first; j++) {
    variances[j] = 1 / model->coefficients.prior_precision[j];
  }
  memcpy(variances + first, scales.variances, bytes);
  return potential;
}

// After the variances, finds L and makes WHITENED L^-1 response. False if rounding leaves no root.
// A draw is most often taken where the potential was just found, so L is reused if it can be.
static bool factorise(const Target *target, const double *x, bool inverts, void *scratch) {
  const CollapsedHorseshoe *const model = target->model;
  const double *const scales = x + model->design.columns;
  const size_t bytes = (target->dim - model->design.columns) * sizeof(double);
  double *const known = vector_in(model, scratch, KNOWN);
  double *const whitened = vector_in(model, scratch, WHITENED);
  if (inverts || known[0] == 0 || memcmp(known + 1, scales, bytes) != 0) {
    double *const diagonal = vector_in(model, scratch, BY_ROW);
    const double noise = exp(2 * scales[0]);
    for (size_t i = 0; i < model->design.rows; i++) {
      diagonal[i] = noise;
    }
    memcpy(known + 1, scales, bytes);
    known[0] = gram_kernels(target->kernels->backend)
                   ->factorise(&model->design, vector_in(model, scratch, VARIANCES), diagonal, 0,
                               inverts, vector_in(model, scratch, VECTORS));
    if (known[0] == 0) {
      return false;
    }
  }
  const Columns root = root_of(model, scratch);
  vector_copy(root.rows, model->response, whitened);
  solve_lower(target->kernels, &root, 0, whitened);
  return true;
}

// Makes WHITENED into L'^-1 times that, and returns the design's products with it.
static double *project(const Target *target, void *scratch) {
  const CollapsedHorseshoe *const model = target->model;
  const Columns root = root_of(model, scratch);
  double *const whitened = vector_in(model, scratch, WHITENED);
  double *const products = vector_in(model, scratch, BY_COLUMN);
  solve_upper(target->kernels, &root, whitened);
  gram_kernels(target->kernels->backend)->transposed_times(&model->design, whitened, products);
  return products;
}

// The power of 1 / sigma that the determinant leaves, with the Jacobian of log(sigma).
static double spare_rows(const CollapsedHorseshoe *model) {
  return model->total_weight - (double)model->design.rows - 1;
}

static double potential(const Target *target, const double *x, void *scratch) {
  const CollapsedHorseshoe *const model = target->model;
  const size_t count = model->design.columns;
  double sum = find_variances(target, x, scratch);
  if (!factorise(target, x, false, scratch)) {
    return INFINITY;
  }
  sum += spare_rows(model) * x[count] + scales_potential(&model->priors, x + count + 1, x[count]) +
         positive_potential(&model->sigma_prior, exp(x[count]));
  const Columns root = root_of(model, scratch);
  const double *const whitened = vector_in(model, scratch, WHITENED);
  for (size_t i = 0; i < root.rows; i++) {
    sum += log(column_of(&root, i)[i]) + whitened[i] * whitened[i] / 2;
  }
  for (size_t j = 0; j < count; j++) {
    sum += x[j] * x[j] / 2;
  }
  return sum;
}

// The exact form of rough_likelihood_gradient().
static bool likelihood_gradient(const Target *target, const double *x, void *scratch, double *out) {
  const CollapsedHorseshoe *const model = target->model;
  const size_t count = model->design.columns;
  if (!factorise(target, x, true, scratch)) {
    return false;
  }
  double *const diagonal = vector_in(model, scratch, BY_ROW);
  gram_kernels(target->kernels->backend)
      ->inverse_forms(&model->design, vector_in(model, scratch, VECTORS), out, diagonal);
  const double *const products = project(target, scratch);
  const double *const variances = vector_in(model, scratch, VARIANCES);
  for (size_t j = 0; j < count; j++) {
    out[j] = variances[j] * (out[j] - products[j] * products[j]);
  }
  const double *const solution = vector_in(model, scratch, WHITENED);
  double sum = 0;
  for (size_t i = 0; i < model->design.rows; i++) {
    sum += diagonal[i] - solution[i] * solution[i];
  }
  out[count] = exp(2 * x[count]) * sum;
  return true;
}

// Makes the likelihood's gradient in `out` into that of the potential in the coordinates.
static void finish_gradient(const CollapsedHorseshoe *model, const double *x, void *scratch,
                            double *out) {
  const size_t count = model->design.columns;
  const double *const wholes = out + count - model->slopes.count;
  const double *const shares = vector_in(model, scratch, LOCAL_SHARES);
  const double *const prior = vector_in(model, scratch, PRIOR_GRADIENT);
  double *const along = out + count + 1;
  double along_global = 0;
  double along_slab = 0;
  for (size_t j = 0; j < model->slopes.count; j++) {
    const double local = wholes[j] * shares[j];
    along_global += local;
    along_slab += wholes[j] - local;
    along[LOCAL + j] = local + prior[j];
  }
  along[GLOBAL] = along_global;
  along[SLAB] = along_slab;
  memcpy(out, x, count * sizeof(double));
  out[count] += spare_rows(model) + positive_slope(&model->sigma_prior, exp(x[count])) +
                add_scales_gradient(&model->priors, x + count + 1, x[count], along);
}

static void fill_with_nan(size_t count, double *out) {
  for (size_t k = 0; k < count; k++) {
    out[k] = NAN;
  }
}

static void gradient(const Target *target, const double *x, void *scratch, double *out) {
  find_variances(target, x, scratch);
  if (likelihood_gradient(target, x, scratch, out)) {
    finish_gradient(target->model, x, scratch, out);
  } else {
    fill_with_nan(target->dim, out);
  }
}

static void rough_gradient(const Target *target, const double *x, void *scratch, double *out) {
  const CollapsedHorseshoe *const model = target->model;
  find_variances(target, x, scratch);
  if (rough_likelihood_gradient(&model->rough, target->kernels->backend,
                                vector_in(model, scratch, VARIANCES), exp(x[model->design.columns]),
                                (char *)scratch + exact_scratch_bytes(&model->design), out)) {
    finish_gradient(model, x, scratch, out);
  } else {
    gradient(target, x, scratch, out);
  }
}

static void constrain(const Target *target, const double *x, void *scratch, double *out) {
  const CollapsedHorseshoe *const model = target->model;
  const Kernels *const kernels = target->kernels;
  const size_t count = model->design.columns;
  find_variances(target, x, scratch);
  if (!factorise(target, x, false, scratch)) {
    fill_with_nan(target->dim, out);
    return;
  }
  const double *const variances = vector_in(model, scratch, VARIANCES);
  for (size_t j = 0; j < count; j++) {
    out[j] = sqrt(variances[j]) * x[j];
  }
  const Columns root = root_of(model, scratch);
  double *const fitted = vector_in(model, scratch, BY_ROW);
  memset(fitted, 0, padded(root.rows) * sizeof(double));
  gram_kernels(kernels->backend)->times(&model->design, out, fitted);
  solve_lower(kernels, &root, exp(x[count]), fitted);
  kernels->add_scaled(root.rows, -1, fitted, vector_in(model, scratch, WHITENED));
  double *const values = project(target, scratch);
  for (size_t j = 0; j < count; j++) {
    values[j] = model->coefficients.prior_mean[j] + out[j] + variances[j] * values[j];
  }
  constrain_coefficients(&model->coefficients, values, true, out);
  out[count] = exp(x[count]);
  constrain_own_scales(&model->priors, model->slopes.count, x + count + 1, out + count + 1);
}

static const TargetTable table = {.potential = potential,
                                  .gradient = gradient,
                                  .rough_gradient = rough_gradient,
                                  .constrain = constrain,
                                  .constrains_only_draws = true};

void use_collapsed_horseshoe(const CollapsedHorseshoe *model, Target *target) {
  target->table = &table;
  target->model = model;
  target->scratch_bytes = exact_scratch_bytes(&model->design) + rough_scratch_bytes(&model->rough);
}
