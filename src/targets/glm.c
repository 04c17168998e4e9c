#include "targets/glm.h"

// Scratch holds the coefficients with the offset's 1, their gradient, and the kernel's own space.
size_t glm_scratch_bytes(const GlmModel *model) {
  return padded(model->precise.columns) * (2 * sizeof(double) + ROW_SCRATCH);
}

static const double *with_offset(const Target *target, const double *x, void *scratch) {
  const GlmModel *const model = target->model;
  if (model->precise.columns == target->dim) {
    return x;
  }
  double *const extended = scratch;
  vector_copy(target->dim, x, extended);
  extended[target->dim] = 1;
  return extended;
}

static double potential(const Target *target, const double *x, void *scratch) {
  const GlmModel *const model = target->model;
  return target->kernels->row_loss(&model->precise, with_offset(target, x, scratch)) +
         prior_potential(&model->coefficients, x);
}

static void gradient_by(RowGradient kernel, const Panels *data, const Target *target,
                        const double *x, void *scratch, double *out) {
  const GlmModel *const model = target->model;
  double *const slope = (double *)scratch + padded(data->columns);
  kernel(data, with_offset(target, x, scratch), slope + padded(data->columns), slope);
  for (size_t j = 0; j < target->dim; j++) {
    out[j] = slope[j];
  }
  add_prior_gradient(&model->coefficients, x, out);
}

static void gradient(const Target *target, const double *x, void *scratch, double *out) {
  const GlmModel *const model = target->model;
  gradient_by(target->kernels->row_gradient, &model->precise, target, x, scratch, out);
}

static void rough_gradient(const Target *target, const double *x, void *scratch, double *out) {
  const GlmModel *const model = target->model;
  gradient_by(target->kernels->row_gradient_single, &model->rough, target, x, scratch, out);
}

static void curvature(const Target *target, const double *x, void *scratch, double *out) {
  const GlmModel *const model = target->model;
  target->kernels->row_curvature(&model->precise, with_offset(target, x, scratch), target->dim,
                                 out);
  add_prior_curvature(&model->coefficients, x, target->dim, out);
}

static void report(const Target *target, const double *x, void *scratch, double *out) {
  (void)scratch;
  const GlmModel *const model = target->model;
  report_coefficients(&model->coefficients, x, out);
}

const TargetTable glm_table = {.potential = potential,
                               .gradient = gradient,
                               .rough_gradient = rough_gradient,
                               .curvature = curvature,
                               .report = report};
