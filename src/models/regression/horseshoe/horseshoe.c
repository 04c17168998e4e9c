#include "models/regression/horseshoe/horseshoe.h"

// Scratch holds these vectors of the regression's length, and then the regression's own.
enum { POSITION, GRADIENT, STANDARDISED, LOG_LOCALS, SLOPES, INVERSE_LOCALS, UNITS, VECTORS };

static double *vector_in(const Horseshoe *model, void *scratch, size_t index) {
  return (double *)scratch + index * padded(model->regression.dim);
}

static ShrunkPoint point_at(const Horseshoe *model, const double *x, void *scratch) {
  const double *const scales = x + model->regression.dim;
  return (ShrunkPoint){.standardised = vector_in(model, scratch, STANDARDISED),
                       .log_locals = vector_in(model, scratch, LOG_LOCALS),
                       .slopes = vector_in(model, scratch, SLOPES),
                       .inverse_locals = vector_in(model, scratch, INVERSE_LOCALS),
                       .units = vector_in(model, scratch, UNITS),
                       .global_precision = exp(-2 * scales[GLOBAL]),
                       .slab_precision = exp(-2 * scales[SLAB])};
}

// Leaves the regression's position in the scratch.
static void find_position(const Target *target, const double *x, void *scratch) {
  const Horseshoe *const model = target->model;
  const size_t bytes = model->slopes.count * sizeof(double);
  const ShrunkPoint point = point_at(model, x, scratch);
  double *const position = vector_in(model, scratch, POSITION);
  memcpy(point.standardised, x + model->first, bytes);
  memcpy(point.log_locals, x + model->regression.dim + LOCAL, bytes);
  glm_kernels_of(target)->shrunk_slopes(&model->slopes, &point);
  memcpy(position, x, model->regression.dim * sizeof(double));
  memcpy(position + model->first, point.slopes, bytes);
}

static double log_sigma_at(const Horseshoe *model, const double *x) {
  return model->log_sigma ? model->log_sigma(&model->regression, x, 0, NULL) : 0;
}

static void finish_gradient(const Target *target, const double *x, void *scratch, double *out) {
  const Horseshoe *const model = target->model;
  const size_t dim = model->regression.dim;
  const size_t bytes = model->slopes.count * sizeof(double);
  const ShrunkPoint point = point_at(model, x, scratch);
  memcpy(out, vector_in(model, scratch, GRADIENT), dim * sizeof(double));
  memcpy(point.slopes, out + model->first, bytes);
  glm_kernels_of(target)->shrinkage_gradient(&model->slopes, &point, out + dim + GLOBAL,
                                             out + dim + SLAB);
  memcpy(out + model->first, point.standardised, bytes);
  memcpy(out + dim + LOCAL, point.log_locals, bytes);
  const double along =
      add_scales_gradient(&model->priors, x + dim, log_sigma_at(model, x), out + dim);
  if (model->log_sigma) {
    model->log_sigma(&model->regression, x, along, out);
  }
}

static PointBatch inner_batch(const Target *target, const PointBatch *batch) {
  const Horseshoe *const model = target->model;
  PointBatch inner = {.count = batch->count};
  for (size_t p = 0; p < batch->count; p++) {
    find_position(target, batch->x[p], batch->scratch[p]);
    inner.x[p] = vector_in(model, batch->scratch[p], POSITION);
    inner.out[p] = vector_in(model, batch->scratch[p], GRADIENT);
    inner.scratch[p] = vector_in(model, batch->scratch[p], VECTORS);
  }
  return inner;
}

static void potentials(const Target *target, const PointBatch *batch) {
  const Horseshoe *const model = target->model;
  const PointBatch inner = inner_batch(target, batch);
  model->regression.table->batch->potentials(&model->regression, &inner);
  for (size_t p = 0; p < batch->count; p++) {
    const ShrunkPoint point = point_at(model, batch->x[p], batch->scratch[p]);
    const double *const own = batch->x[p] + model->regression.dim;
    *batch->out[p] = *inner.out[p] +
                     scales_potential(&model->priors, own, log_sigma_at(model, batch->x[p])) +
                     glm_kernels_of(target)->shrinkage_potential(&model->slopes, &point);
  }
}

static void gradients_by(bool rough, const Target *target, const PointBatch *batch) {
  const Target *const regression = &((const Horseshoe *)target->model)->regression;
  const BatchTable *const table = regression->table->batch;
  const PointBatch inner = inner_batch(target, batch);
  (rough && table->rough_gradients ? table->rough_gradients : table->gradients)(regression, &inner);
  for (size_t p = 0; p < batch->count; p++) {
    finish_gradient(target, batch->x[p], batch->scratch[p], batch->out[p]);
  }
}

static void gradients(const Target *target, const PointBatch *batch) {
  gradients_by(false, target, batch);
}

static void rough_gradients(const Target *target, const PointBatch *batch) {
  gradients_by(true, target, batch);
}

static void constrain(const Target *target, const double *x, void *scratch, double *out) {
  const Horseshoe *const model = target->model;
  const Target *const regression = &model->regression;
  find_position(target, x, scratch);
  regression->table->constrain(regression, vector_in(model, scratch, POSITION),
                               vector_in(model, scratch, VECTORS), out);
  constrain_own_scales(&model->priors, model->slopes.count, x + regression->dim,
                       out + regression->dim);
}

static const TargetTable table = {.potential = potential_by_batch,
                                  .gradient = gradient_by_batch,
                                  .rough_gradient = rough_gradient_by_batch,
                                  .constrain = constrain,
                                  .batch = &(const BatchTable){.potentials = potentials,
                                                               .gradients = gradients,
                                                               .rough_gradients = rough_gradients}};

void use_horseshoe(const Horseshoe *model, Target *target) {
  target->table = &table;
  target->model = model;
  target->scratch_bytes =
      VECTORS * padded(model->regression.dim) * sizeof(double) + model->regression.scratch_bytes;
}
