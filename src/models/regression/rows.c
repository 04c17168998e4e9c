#include "models/regression/rows.h"

#include "models/regression/pack.h"

// Scratch holds two vectors for add_auxiliary_curvature(), and then the kernel's own space.
size_t glm_scratch_bytes(size_t dim, const Panels *data) {
  return 2 * padded(dim) * sizeof(double) + pass_scratch_bytes(data);
}

static RowPoint point_at(const Target *target, const double *x, void *scratch, double *gradient) {
  return (RowPoint){.x = x,
                    .gradient = gradient,
                    .auxiliary = ((const GlmModel *)target->model)->parameters.auxiliary.first,
                    .scratch = (double *)scratch + 2 * padded(target->dim)};
}

static void potentials(const Target *target, const PointBatch *batch) {
  const GlmModel *const model = target->model;
  RowPoint points[MOST_POINTS];
  for (size_t p = 0; p < batch->count; p++) {
    points[p] = point_at(target, batch->x[p], batch->scratch[p], NULL);
  }
  glm_kernels_of(target)->row_losses(&model->precise, batch->count, points);
  for (size_t p = 0; p < batch->count; p++) {
    *batch->out[p] = points[p].loss + coefficient_potential(&model->parameters, batch->x[p]) +
                     auxiliary_potential(target, &model->parameters.auxiliary, batch->x[p]);
  }
}

static void gradients_by(RowPass pass, const Panels *data, const Target *target,
                         const PointBatch *batch) {
  const GlmModel *const model = target->model;
  RowPoint points[MOST_POINTS];
  for (size_t p = 0; p < batch->count; p++) {
    points[p] = point_at(target, batch->x[p], batch->scratch[p], batch->out[p]);
  }
  pass(data, batch->count, points);
  for (size_t p = 0; p < batch->count; p++) {
    add_coefficient_gradient(&model->parameters, batch->x[p], batch->out[p]);
    add_auxiliary_gradient(target, &model->parameters.auxiliary, batch->x[p], batch->out[p]);
  }
}

static void gradients(const Target *target, const PointBatch *batch) {
  const GlmModel *const model = target->model;
  gradients_by(glm_kernels_of(target)->row_gradients, &model->precise, target, batch);
}

static void rough_gradients(const Target *target, const PointBatch *batch) {
  const GlmModel *const model = target->model;
  gradients_by(*single_row_gradients(target->kernels->backend), &model->rough, target, batch);
}

void add_row_curvature(const Target *target, const Panels *data, const RowPoint *point,
                       Pacer *pacer, double *out) {
  for (size_t index = 0; index < data->panels; index++) {
    glm_kernels_of(target)->panel_curvature(data, index, point, target->dim, out);
    pace(pacer, glm_kernels_of(target)->panel_rows * data->slots * data->columns);
  }
}

// The terms between two predictors, and between any and the auxiliary parameters, are left out,
// which keeps the matrix positive.
static void curvature(const Target *target, const double *x, void *scratch, Pacer *pacer,
                      double *out) {
  const GlmModel *const model = target->model;
  const RowPoint point = point_at(target, x, scratch, NULL);
  add_row_curvature(target, &model->precise, &point, pacer, out);
  add_coefficient_curvature(&model->parameters, x, target->dim, out);
  add_auxiliary_curvature(target, &model->parameters.auxiliary, x, scratch, scratch, out);
}

static const TargetTable table = {.potential = potential_by_batch,
                                  .gradient = gradient_by_batch,
                                  .rough_gradient = rough_gradient_by_batch,
                                  .curvature = curvature,
                                  .constrain = constrain_regression,
                                  .batch = &(const BatchTable){.potentials = potentials,
                                                               .gradients = gradients,
                                                               .rough_gradients = rough_gradients}};

void set_up_rows(const GlmData *data, const Parameters *parameters, Resources *resources,
                 Target *target) {
  GlmModel *const model = allocate(resources->lasting, 1, sizeof(GlmModel));
  model->parameters = *parameters;
  glm_pack(data, parameters->coefficients, glm_kernels_of(target), resources, &model->precise,
           &model->rough);
  target->table = &table;
  target->model = model;
  target->scratch_bytes = glm_scratch_bytes(target->dim, &model->precise);
}
