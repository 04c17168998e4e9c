#include "models/regression/rows.h"

#include "models/regression/pack.h"

// Scratch holds these vectors, and then the kernel's own space.
enum { EXTENDED, LOSS_GRADIENT, AUXILIARY_GRADIENT, WORK, VECTORS = WORK + 2 };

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
                    .auxiliary = x + model->auxiliary.block.first,
                    .gradient = scratch_vector(target, scratch, LOSS_GRADIENT),
                    .auxiliary_gradient = scratch_vector(target, scratch, AUXILIARY_GRADIENT),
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
                           const PointBatch *batch, RowPoint *points) {
  for (size_t p = 0; p < batch->count; p++) {
    points[p] = row_point(target, batch->x[p], batch->scratch[p]);
  }
  pass(data, batch->count, points);
}

static void potentials(const Target *target, const PointBatch *batch) {
  const GlmModel *const model = target->model;
  RowPoint points[MOST_POINTS];
  pass_over_rows(glm_kernels_of(target)->row_losses, &model->precise, target, batch, points);
  for (size_t p = 0; p < batch->count; p++) {
    *batch->out[p] = points[p].loss + prior_potential(&model->coefficients, batch->x[p]) +
                     auxiliary_potential(target, &model->auxiliary, batch->x[p]);
  }
}

static void gradients_by(RowPass pass, const Panels *data, const Target *target,
                         const PointBatch *batch) {
  const GlmModel *const model = target->model;
  const size_t count = model->coefficients.count;
  RowPoint points[MOST_POINTS];
  pass_over_rows(pass, data, target, batch, points);
  for (size_t p = 0; p < batch->count; p++) {
    double *const out = batch->out[p];
    memcpy(out, points[p].gradient, count * sizeof(double));
    add_prior_gradient(&model->coefficients, batch->x[p], out);
    for (size_t k = 0; k < model->auxiliary.block.count; k++) {
      out[model->auxiliary.block.first + k] = points[p].auxiliary_gradient[k];
    }
    add_auxiliary_gradient(target, &model->auxiliary, batch->x[p], out);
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

void add_row_curvature(const Target *target, const Panels *data, const RowPoint *point, size_t size,
                       Pacer *pacer, double *out) {
  for (size_t index = 0; index < data->panels; index++) {
    glm_kernels_of(target)->panel_curvature(data, index, point, size, target->dim, out);
    pace(pacer, glm_kernels_of(target)->panel_rows * size * size);
  }
}

// The terms between the auxiliary parameters and the coefficients are left out, which keeps the
// matrix positive.
static void curvature(const Target *target, const double *x, void *scratch, Pacer *pacer,
                      double *out) {
  const GlmModel *const model = target->model;
  const size_t dim = target->dim;
  const RowPoint point = row_point(target, x, scratch);
  add_row_curvature(target, &model->precise, &point, model->coefficients.count, pacer, out);
  add_prior_curvature(&model->coefficients, x, dim, out);
  add_auxiliary_curvature(target, &model->auxiliary, x, scratch,
                          scratch_vector(target, scratch, WORK), out);
}

static void constrain(const Target *target, const double *x, void *scratch, double *out) {
  (void)scratch;
  const GlmModel *const model = target->model;
  const size_t first = model->auxiliary.block.first;
  constrain_regression(&model->coefficients, x, out, &model->auxiliary, x + first, out + first);
}

static const BatchTable batch_table = {potentials, gradients, rough_gradients};

const TargetTable glm_table = {.potential = potential_by_batch,
                               .gradient = gradient_by_batch,
                               .rough_gradient = rough_gradient_by_batch,
                               .curvature = curvature,
                               .constrain = constrain,
                               .batch = &batch_table};

void set_up_rows(const GlmData *data, const Coefficients *coefficients,
                 const AuxiliaryBlock *auxiliary, Resources *resources, Target *target) {
  GlmModel *const model = allocate(resources->lasting, 1, sizeof(GlmModel));
  *model = (GlmModel){.coefficients = *coefficients, .auxiliary = *auxiliary};
  glm_pack(data, coefficients, glm_kernels_of(target), resources, &model->precise, &model->rough);
  target->table = &glm_table;
  target->model = model;
  target->scratch_bytes = glm_scratch_bytes(target->dim);
}
