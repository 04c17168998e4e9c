#include "targets/glm.h"

// Scratch holds these vectors, and then the kernel's own space.
enum { EXTENDED, LOSS_GRADIENT, WORK, VECTORS = WORK + 2 };

static size_t vector_length(size_t dim) {
  return padded(dim + 1);
}

size_t glm_scratch_bytes(size_t dim) {
  return vector_length(dim) * (VECTORS * sizeof(double) + ROW_SCRATCH);
}

static double *scratch_vector(const Target *target, void *scratch, size_t index) {
  return (double *)scratch + index * vector_length(target->dim);
}

static RowPoint row_point(const Target *target, const double *x, void *scratch) {
  const GlmModel *const model = target->model;
  const size_t count = model->coefficients.count;
  RowPoint point = {.coefficients = x,
                    .log_dispersion = model->dispersion ? x[count] : 0,
                    .gradient = scratch_vector(target, scratch, LOSS_GRADIENT),
                    .scratch = scratch_vector(target, scratch, VECTORS)};
  if (model->precise.columns > count) {
    double *const extended = scratch_vector(target, scratch, EXTENDED);
    vector_copy(count, x, extended);
    extended[count] = 1;
    point.coefficients = extended;
  }
  return point;
}

static void pass_over_rows(RowPass pass, const Panels *data, const Target *target,
                           const Batch *batch, RowPoint *points) {
  for (size_t p = 0; p < batch->count; p++) {
    points[p] = row_point(target, batch->x[p], batch->scratch[p]);
  }
  pass(data, batch->count, points);
}

static void potentials(const Target *target, const Batch *batch) {
  const GlmModel *const model = target->model;
  RowPoint points[MOST_POINTS];
  pass_over_rows(target->kernels->row_losses, &model->precise, target, batch, points);
  for (size_t p = 0; p < batch->count; p++) {
    double sum = points[p].loss + prior_potential(&model->coefficients, batch->x[p]);
    if (model->dispersion) {
      sum += dispersion_potential(model->dispersion, target->kernels, points[p].log_dispersion);
    }
    *batch->out[p] = sum;
  }
}

static void gradients_by(RowPass pass, const Panels *data, const Target *target,
                         const Batch *batch) {
  const GlmModel *const model = target->model;
  const size_t count = model->coefficients.count;
  RowPoint points[MOST_POINTS];
  pass_over_rows(pass, data, target, batch, points);
  for (size_t p = 0; p < batch->count; p++) {
    double *const out = batch->out[p];
    memcpy(out, points[p].gradient, count * sizeof(double));
    add_prior_gradient(&model->coefficients, batch->x[p], out);
    if (model->dispersion) {
      out[count] = points[p].dispersion_gradient +
                   dispersion_gradient(model->dispersion, target->kernels, batch->x[p][count]);
    }
  }
}

static void gradients(const Target *target, const Batch *batch) {
  const GlmModel *const model = target->model;
  gradients_by(target->kernels->row_gradients, &model->precise, target, batch);
}

static void rough_gradients(const Target *target, const Batch *batch) {
  const GlmModel *const model = target->model;
  gradients_by(target->kernels->row_gradients_single, &model->rough, target, batch);
}

static double potential(const Target *target, const double *x, void *scratch) {
  double value = 0;
  potentials(target, &(Batch){1, {x}, {scratch}, {&value}});
  return value;
}

static void gradient(const Target *target, const double *x, void *scratch, double *out) {
  gradients(target, &(Batch){1, {x}, {scratch}, {out}});
}

static void rough_gradient(const Target *target, const double *x, void *scratch, double *out) {
  rough_gradients(target, &(Batch){1, {x}, {scratch}, {out}});
}

void add_row_curvature(const Target *target, const Panels *data, const RowPoint *point, size_t size,
                       Pacer *pacer, double *out) {
  for (size_t index = 0; index < data->panels; index++) {
    target->kernels->panel_curvature(data, index, point, size, target->dim, out);
    pace(pacer, target->kernels->panel_rows * size * size);
  }
}

// The terms between the dispersion and the coefficients have mean 0, and are left out.
static void curvature(const Target *target, const double *x, void *scratch, Pacer *pacer,
                      double *out) {
  const GlmModel *const model = target->model;
  const size_t dim = target->dim;
  const RowPoint point = row_point(target, x, scratch);
  add_row_curvature(target, &model->precise, &point, model->coefficients.count, pacer, out);
  add_prior_curvature(&model->coefficients, x, dim, out);
  if (model->dispersion) {
    out[dim * dim - 1] +=
        dispersion_curvature(target, x, scratch, scratch_vector(target, scratch, WORK));
  }
}

static void report(const Target *target, const double *x, void *scratch, double *out) {
  (void)scratch;
  const GlmModel *const model = target->model;
  report_coefficients(&model->coefficients, x, out);
  if (model->dispersion) {
    out[target->dim - 1] = exp(x[target->dim - 1]);
  }
}

const TargetTable glm_table = {.potential = potential,
                               .gradient = gradient,
                               .rough_gradient = rough_gradient,
                               .potentials = potentials,
                               .gradients = gradients,
                               .rough_gradients = rough_gradients,
                               .curvature = curvature,
                               .report = report};
