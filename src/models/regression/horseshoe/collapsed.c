// A Gaussian horseshoe with its coefficients integrated out: see CollapsedHorseshoe.
#include "models/regression/horseshoe/horseshoe.h"

#include "dense/dense.h"

typedef struct {
  // These depend on the scales alone. A local share is the part of a slope's prior precision that
  // comes from its local scale, and not from the slab.
  WorkMatrix covariance, root; // R'R and R
  double *variances, *local_shares;
  double *known; // 1 if they are filled, and then the scales at which they were

  WorkMatrix inverse; // of R'
  double *whitened;   // R'^-1 response
  double *by_row, *by_column, *block;
} Work;

static size_t work_length(const Matrix *design) {
  const size_t rows = padded(design->rows);
  return 3 * rows * rows + 4 * padded(design->columns) + PADDING + (2 + GRAM_BLOCK) * rows;
}

static Work work_in(const Matrix *design, double *scratch) {
  const size_t rows = padded(design->rows);
  const size_t columns = padded(design->columns);
  double *const vectors = scratch + 2 * rows * rows;
  double *const inverse = vectors + 3 * columns + PADDING;
  double *const whitened = inverse + rows * rows;
  return (Work){.covariance = {design->rows, design->rows, scratch},
                .root = {design->rows, design->rows, scratch + rows * rows},
                .variances = vectors,
                .local_shares = vectors + columns,
                .known = vectors + 2 * columns,
                .inverse = {design->rows, design->rows, inverse},
                .whitened = whitened,
                .by_row = whitened + rows,
                .by_column = whitened + 2 * rows,
                .block = whitened + 2 * rows + columns};
}

static Matrix fixed(const WorkMatrix *matrix) {
  return (Matrix){matrix->rows, matrix->columns, matrix->values};
}

// A step cannot be interrupted.
static void never_interrupt(void) {
}

// Solves (R' + shift I) out = b, where `out` starts as zeros up to its padded length.
static void solve_shifted(const Kernels *kernels, const WorkMatrix *root, double shift,
                          const double *b, double *out) {
  for (size_t i = 0; i < root->rows; i++) {
    const double *const column = work_column(root, i);
    out[i] = (b[i] - kernels->dot(i, column, out)) / (column[i] + shift);
  }
}

// False if rounding leaves no root.
static bool find_root(const Target *target, const double *x, const Work *work) {
  const CollapsedHorseshoe *const model = target->model;
  const size_t count = model->design.columns;
  const size_t first = count - model->slopes.count;
  const double *const own = x + count + 1;
  const double slab = exp(-2 * own[SLAB]);
  memset(work->covariance.values, 0,
         (size_t)(work->known + 1 - work->covariance.values) * sizeof(double));
  for (size_t j = 0; j < first; j++) {
    work->variances[j] = 1 / model->coefficients.prior_precision[j];
  }
  for (size_t j = 0; j < model->slopes.count; j++) {
    const double square = exp(2 * (own[GLOBAL] + own[LOCAL + j]));
    work->local_shares[j] = 1 / (1 + slab * square);
    work->variances[first + j] = square * work->local_shares[j] / model->slopes.precision[j];
  }
  glm_kernels_of(target)->add_gram(&model->design, work->variances, work->block,
                                   work->covariance.values);
  const double noise = exp(2 * x[count]);
  for (size_t i = 0; i < model->design.rows; i++) {
    work_column(&work->covariance, i)[i] += noise;
  }
  const Matrix covariance = fixed(&work->covariance);
  return cholesky(target->kernels, &covariance, &work->root, &(Pacer){never_interrupt, 0});
}

// Fills in all that depends on the scales alone, and `whitened`. A draw is most often taken where
// the potential was just found, so the root is reused if the scales are the same.
static bool factorise(const Target *target, const double *x, const Work *work) {
  const CollapsedHorseshoe *const model = target->model;
  const double *const scales = x + model->design.columns;
  const size_t bytes = (target->dim - model->design.columns) * sizeof(double);
  if (work->known[0] == 0 || memcmp(work->known + 1, scales, bytes) != 0) {
    if (!find_root(target, x, work)) {
      return false;
    }
    work->known[0] = 1;
    memcpy(work->known + 1, scales, bytes);
  }
  memset(work->whitened, 0, 2 * padded(model->design.rows) * sizeof(double));
  solve_shifted(target->kernels, &work->root, 0, model->response, work->whitened);
  return true;
}

// Makes `whitened` into R^-1 whitened, and fills `by_column` with the design's products with that.
static void project(const Target *target, const Work *work) {
  const Matrix *const design = &((const CollapsedHorseshoe *)target->model)->design;
  const Matrix root = fixed(&work->root);
  back_substitute(target->kernels, &root, &(WorkMatrix){root.rows, 1, work->whitened},
                  &(Pacer){never_interrupt, 0});
  for (size_t j = 0; j < design->columns; j++) {
    work->by_column[j] =
        target->kernels->dot(design->rows, matrix_column(design, j), work->whitened);
  }
}

// The power of 1 / sigma that the determinant leaves, with the Jacobian of log(sigma).
static double spare_rows(const CollapsedHorseshoe *model) {
  return model->total_weight - (double)model->design.rows - 1;
}

static double potential(const Target *target, const double *x, void *scratch) {
  const CollapsedHorseshoe *const model = target->model;
  const size_t count = model->design.columns;
  const double *const own = x + count + 1;
  const Work work = work_in(&model->design, scratch);
  if (!factorise(target, x, &work)) {
    return INFINITY;
  }
  double sum = spare_rows(model) * x[count] + scales_potential(&model->priors, own, x[count]) +
               positive_potential(&model->sigma_prior, exp(x[count]));
  for (size_t i = 0; i < model->design.rows; i++) {
    sum += log(work_column(&work.root, i)[i]) + work.whitened[i] * work.whitened[i] / 2;
  }
  for (size_t j = 0; j < count; j++) {
    sum += x[j] * x[j] / 2;
  }
  for (size_t j = 0; j < model->slopes.count; j++) {
    sum += half_t_potential(model->slopes.df, own[LOCAL + j]);
  }
  return sum;
}

// Returns the trace of the covariance's inverse. A column is 0 above the diagonal, so its system
// begins there.
static double invert_root(const Kernels *kernels, const Work *work) {
  const size_t rows = work->root.rows;
  double trace = 0;
  memset(work->inverse.values, 0, rows * padded(rows) * sizeof(double));
  for (size_t i = 0; i < rows; i++) {
    const double *const row = work_column(&work->root, i);
    const double factor = 1 / row[i];
    for (size_t j = 0; j <= i; j++) {
      double *const column = work_column(&work->inverse, j);
      const size_t start = aligned_start(j);
      column[i] = factor * ((i == j) - kernels->dot(i - start, row + start, column + start));
      trace += column[i] * column[i];
    }
  }
  return trace;
}

static void fill_with_nan(size_t count, double *out) {
  for (size_t k = 0; k < count; k++) {
    out[k] = NAN;
  }
}

static void gradient(const Target *target, const double *x, void *scratch, double *out) {
  const CollapsedHorseshoe *const model = target->model;
  const size_t count = model->design.columns;
  const size_t first = count - model->slopes.count;
  const Work work = work_in(&model->design, scratch);
  if (!factorise(target, x, &work)) {
    fill_with_nan(target->dim, out);
    return;
  }
  const double trace = invert_root(target->kernels, &work);
  project(target, &work);
  glm_kernels_of(target)->squared_lengths(&model->design, work.inverse.values, out);
  const double *const own = x + count + 1;
  double *const along = out + count + 1;
  along[GLOBAL] = along[SLAB] = 0;
  for (size_t j = first; j < count; j++) {
    // The slope in the logarithm of the prior's standard deviation.
    const double whole = work.variances[j] * (out[j] - work.by_column[j] * work.by_column[j]);
    const double local = whole * work.local_shares[j - first];
    along[GLOBAL] += local;
    along[SLAB] += whole - local;
    along[LOCAL + j - first] = local + half_t_slope(model->slopes.df, own[LOCAL + j - first]);
  }
  memcpy(out, x, count * sizeof(double));
  const double sigma = exp(x[count]);
  const double misfit = target->kernels->dot(model->design.rows, work.whitened, work.whitened);
  out[count] = sigma * sigma * (trace - misfit) + spare_rows(model) +
               positive_slope(&model->sigma_prior, sigma) +
               add_scales_gradient(&model->priors, own, x[count], along);
}

static void constrain(const Target *target, const double *x, void *scratch, double *out) {
  const CollapsedHorseshoe *const model = target->model;
  const Kernels *const kernels = target->kernels;
  const size_t count = model->design.columns;
  const Work work = work_in(&model->design, scratch);
  if (!factorise(target, x, &work)) {
    fill_with_nan(target->dim, out);
    return;
  }
  for (size_t j = 0; j < count; j++) {
    out[j] = sqrt(work.variances[j]) * x[j];
  }
  kernels->matrix_times(&model->design, out, work.block);
  solve_shifted(kernels, &work.root, exp(x[count]), work.block, work.by_row);
  kernels->add_scaled(model->design.rows, -1, work.by_row, work.whitened);
  project(target, &work);
  for (size_t j = 0; j < count; j++) {
    work.by_column[j] =
        model->coefficients.prior_mean[j] + out[j] + work.variances[j] * work.by_column[j];
  }
  constrain_coefficients(&model->coefficients, work.by_column, true, out);
  out[count] = exp(x[count]);
  constrain_own_scales(&model->priors, model->slopes.count, x + count + 1, out + count + 1);
}

static const TargetTable table = {.potential = potential,
                                  .gradient = gradient,
                                  .constrain = constrain,
                                  .constrains_only_draws = true};

void use_collapsed_horseshoe(const CollapsedHorseshoe *model, Target *target) {
  target->table = &table;
  target->model = model;
  target->scratch_bytes = work_length(&model->design) * sizeof(double);
}
