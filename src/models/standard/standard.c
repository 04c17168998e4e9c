// The targets of the paper's examples.
#include <float.h>
#include <math.h>

#include "models/models.h"

// Scratch: two vectors.
typedef struct {
  const double *mean;
  LinearMap precision;
} GaussianModel;

// Leaves x - mean at the start of scratch.
static void gaussian_gradient(const Target *target, const double *x, void *scratch, double *out) {
  const GaussianModel *const model = target->model;
  double *const centered = scratch;
  if (target->dim == 1 && model->precision.diagonal) {
    const double gap = centered[0] = x[0] - model->mean[0];
    out[0] = gap * model->precision.diagonal[0];
    return;
  }
  vector_copy(target->dim, x, centered);
  vector_add_scaled(target->kernels, target->dim, -1, model->mean, centered);
  map_times(target->kernels, &model->precision, centered, out);
}

static double gaussian_potential(const Target *target, const double *x, void *scratch) {
  double *const centered = scratch;
  double *const slope = centered + padded(target->dim);
  gaussian_gradient(target, x, scratch, slope);
  return 0.5 * vector_dot(target->kernels, target->dim, centered, slope);
}

static void gaussian_curvature(const Target *target, const double *x, void *scratch, Pacer *pacer,
                               double *out) {
  (void)x;
  (void)scratch;
  const LinearMap *const precision = &((const GaussianModel *)target->model)->precision;
  const size_t dim = target->dim;
  for (size_t j = 0; j < dim; j++) {
    if (precision->diagonal) {
      out[j * dim + j] += precision->diagonal[j];
      continue;
    }
    for (size_t i = 0; i <= j; i++) {
      out[j * dim + i] += precision->dense.values[j * padded(dim) + i];
    }
    pace(pacer, j);
  }
}

static const TargetTable gaussian_table = {.potential = gaussian_potential,
                                           .gradient = gaussian_gradient,
                                           .curvature = gaussian_curvature};

static double quartic_potential(const Target *target, const double *x, void *scratch) {
  (void)target;
  (void)scratch;
  return (x[0] * x[0]) * (x[0] * x[0]);
}

static void quartic_gradient(const Target *target, const double *x, void *scratch, double *out) {
  (void)target;
  (void)scratch;
  out[0] = (4 * x[0]) * (x[0] * x[0]);
}

static const TargetTable quartic_table = {.potential = quartic_potential,
                                          .gradient = quartic_gradient};

// The model is the scale, a double.
static double cauchy_potential(const Target *target, const double *x, void *scratch) {
  (void)scratch;
  const double ratio = x[0] / *(const double *)target->model;
  return log1p(ratio * ratio);
}

static void cauchy_gradient(const Target *target, const double *x, void *scratch, double *out) {
  (void)scratch;
  const double scale = *(const double *)target->model;
  out[0] = 2 * x[0] / (scale * scale + x[0] * x[0]);
}

static const TargetTable cauchy_table = {.potential = cauchy_potential,
                                         .gradient = cauchy_gradient};

void open_gaussian_target(SEXP handle, SEXP spec, Target *target) {
  const size_t dim = target->dim;
  GaussianModel *const model = take_memory(handle, 1, sizeof(GaussianModel));
  model->mean = take_field(handle, spec, "mean", dim);
  model->precision = take_map(handle, field(spec, "precision"), "precision", dim, dim);
  target->table = &gaussian_table;
  target->model = model;
  target->scratch_bytes = 2 * padded(dim) * sizeof(double);
}

void open_quartic_target(SEXP handle, SEXP spec, Target *target) {
  (void)handle;
  target->dim = count_field(spec, "dim", 1, 1);
  target->table = &quartic_table;
}

void open_cauchy_target(SEXP handle, SEXP spec, Target *target) {
  const double scale = number_field(spec, "scale", DBL_MIN, DBL_MAX);
  target->dim = count_field(spec, "dim", 1, 1);
  target->table = &cauchy_table;
  target->model = take_vector(handle, &scale, 1);
}
