#include "models/regression/linear/linear.h"

#include "dense/dense.h"

static void core_times(const Kernels *kernels, const Basis *basis, const Matrix *core,
                       const double *x, double *out) {
  kernels->matrix_times(core, x, out);
  if (core->rows < basis->count) {
    memcpy(out + core->rows, x + core->rows, (basis->count - core->rows) * sizeof(double));
  }
}

// A value that was not finite may have been left in the padding.
static double *clean_vector(const Basis *basis, double *work) {
  return memset(work + padded(basis->count), 0, padded(basis->reflectors.rows) * sizeof(double));
}

static void basis_times(const Kernels *kernels, const Basis *basis, const double *c, double *work,
                        double *out) {
  core_times(kernels, basis, &basis->core.dense, c, basis->order ? work : out);
  if (!basis->order) {
    return;
  }
  const size_t plain = basis->count - basis->reflectors.rows;
  double *const rotated = clean_vector(basis, work);
  memcpy(rotated, work + plain, basis->reflectors.rows * sizeof(double));
  reflect_vector(kernels, &basis->reflectors, false, rotated);
  for (size_t k = 0; k < basis->count; k++) {
    out[basis->order[k]] = k < plain ? work[k] : basis->scale[k - plain] * rotated[k - plain];
  }
}

static void basis_transposed_times(const Kernels *kernels, const Basis *basis, const double *x,
                                   double *work, double *out) {
  if (basis->order) {
    const size_t plain = basis->count - basis->reflectors.rows;
    double *const rotated = clean_vector(basis, work);
    for (size_t k = 0; k < plain; k++) {
      work[k] = x[basis->order[k]];
    }
    for (size_t k = plain; k < basis->count; k++) {
      rotated[k - plain] = basis->scale[k - plain] * x[basis->order[k]];
    }
    reflect_vector(kernels, &basis->reflectors, true, rotated);
    memcpy(work + plain, rotated, basis->reflectors.rows * sizeof(double));
  }
  core_times(kernels, basis, &basis->core.transposed, basis->order ? work : x, out);
}

// A point in all its forms. The vectors lie in scratch.
typedef struct {
  double sigma, precision;      // precision is (unit / sigma)^2
  double *c, *sd, *coefficient; // sd is that of c given sigma
  double *work;                 // for the basis
} Point;

static Point locate(const Target *target, const Frame *frame, const double *z, void *scratch) {
  const LinearModel *const model = target->model;
  const size_t count = target->dim - 1;
  const double sigma = exp(z[count]);
  const double precision = (model->unit / sigma) * (model->unit / sigma);
  double *const room = scratch;
  const Point at = {sigma,
                    precision,
                    room,
                    room + padded(count),
                    room + 2 * padded(count),
                    room + 5 * padded(count)};
  glm_kernels_of(target)->conditional_normals(count, precision, &model->spectrum, z, at.sd, at.c);
  basis_times(target->kernels, &frame->basis, at.c, at.work, at.coefficient);
  vector_add_scaled(target->kernels, count, 1, frame->origin, at.coefficient);
  return at;
}

// One logarithm serves many factors.
static double log_product(size_t count, const double *factors) {
  double sum = 0;
  double product = 1;
  for (size_t k = 0; k < count; k++) {
    product *= factors[k];
    if (product < 1e-100 || product > 1e100) {
      sum += log(product);
      product = 1;
    }
  }
  return sum + log(product);
}

// The Jacobian of log(sigma) takes 1 from the weight, and that of z is the product of the sds.
static double potential(const Target *target, const double *z, void *scratch) {
  const LinearModel *const model = target->model;
  const size_t count = target->dim - 1;
  const Point at = locate(target, &model->prior, z, scratch);
  double squares = model->rest;
  for (size_t k = 0; k < count; k++) {
    const double misfit = model->spectrum.singular[k] * at.c[k] - model->spectrum.residual[k];
    squares += misfit * misfit;
  }
  return 0.5 * at.precision * squares + (model->total_weight - 1) * z[count] +
         positive_potential(&model->sigma_prior, at.sigma) +
         prior_potential(&model->prior.coefficients, at.coefficient) - log_product(count, at.sd);
}

static void gradient(const Target *target, const double *z, void *scratch, double *out) {
  const LinearModel *const model = target->model;
  const size_t count = target->dim - 1;
  const Point at = locate(target, &model->prior, z, scratch);
  double *const prior_slope = at.coefficient + padded(count);
  double *const prior_slope_in_c = prior_slope + padded(count);
  memset(prior_slope, 0, count * sizeof(double));
  add_prior_gradient(&model->prior.coefficients, at.coefficient, prior_slope);
  basis_transposed_times(target->kernels, &model->prior.basis, prior_slope, at.work,
                         prior_slope_in_c);

  double along_sigma = model->total_weight - 1 + positive_slope(&model->sigma_prior, at.sigma);
  double squares = model->rest;
  for (size_t k = 0; k < count; k++) {
    const double singular = model->spectrum.singular[k];
    const double misfit = singular * at.c[k] - model->spectrum.residual[k];
    const double slope = at.precision * singular * misfit + prior_slope_in_c[k];
    // With z fixed, log(sigma) moves log(sd) at the rate `share` and c at the rate `motion`.
    const double gain = at.precision * singular * at.sd[k] * at.sd[k];
    const double share = gain * singular;
    const double motion = 2 * gain * misfit - share * at.sd[k] * z[k];
    out[k] = slope * at.sd[k];
    along_sigma += slope * motion - share;
    squares += misfit * misfit;
  }
  out[count] = along_sigma - at.precision * squares;
}

static void constrain(const Target *target, const double *z, void *scratch, double *out) {
  const LinearModel *const model = target->model;
  const Point at = locate(target, &model->own, z, scratch);
  constrain_coefficients(&model->own.coefficients, at.coefficient, true, out);
  out[target->dim - 1] = at.sigma;
}

const TargetTable linear_table = {
    .potential = potential, .gradient = gradient, .constrain = constrain};
