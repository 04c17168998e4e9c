#include "models/standard/standard.h"

// Leaves x - mean at the start of scratch.
static void gradient(const Target *target, const double *x, void *scratch, double *out) {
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

static double potential(const Target *target, const double *x, void *scratch) {
  double *const centered = scratch;
  double *const slope = centered + padded(target->dim);
  gradient(target, x, scratch, slope);
  return 0.5 * vector_dot(target->kernels, target->dim, centered, slope);
}

static void curvature(const Target *target, const double *x, void *scratch, Pacer *pacer,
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

const TargetTable gaussian_table = {
    .potential = potential, .gradient = gradient, .curvature = curvature};
