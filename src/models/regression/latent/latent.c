#include "models/regression/latent/latent.h"

#include "core/coordinates/map.h"
#include "models/regression/pack.h"

// A point's scratch holds the shifts of a block of rows for each predictor, of which a batch uses
// its first point's. Then come the gradient of one block, and the kernel's own space.
enum { SHIFTS_LENGTH = BLOCK_ROWS * MOST_POINTS };

static double *shifts_in(const PointBatch *points, size_t predictor) {
  return (double *)points->scratch[0] + predictor * SHIFTS_LENGTH;
}

static void set_points(const Target *target, const PointBatch *batch, size_t width,
                       RowPoint *points) {
  const LatentModel *const model = target->model;
  const Parameters *const parameters = &model->parameters;
  for (size_t p = 0; p < batch->count; p++) {
    double *const gradient =
        (double *)batch->scratch[p] + parameters->predictor_count * SHIFTS_LENGTH;
    points[p] = (RowPoint){.x = batch->x[p],
                           .gradient = gradient,
                           .auxiliary = parameters->auxiliary.first,
                           .scratch = gradient + padded(target->dim),
                           .shifts = shifts_in(batch, 0) + p,
                           .shift_stride = width,
                           .shift_length = SHIFTS_LENGTH};
  }
}

static void add_to(size_t count, const double *values, double *out) {
  for (size_t j = 0; j < count; j++) {
    out[j] += values[j];
  }
}

static void add_block_gradient(const Parameters *parameters, const RowPoint *point, double *out) {
  for (size_t k = 0; k < parameters->predictor_count; k++) {
    const Coefficients *const own = &parameters->coefficients[k];
    add_to(own->count, point->gradient + own->first, out + own->first);
  }
  add_to(parameters->auxiliary.count, point->gradient + point->auxiliary,
         out + parameters->auxiliary.first);
}

typedef enum { LOSS, GRADIENT, ROUGH_GRADIENT } Wanted;

static void add_rows(const Target *target, const PointBatch *batch, const LaneWork *lanes,
                     Wanted wanted) {
  const LatentModel *const model = target->model;
  const GlmKernels *const kernels = glm_kernels_of(target);
  const bool rough = wanted == ROUGH_GRADIENT;
  const Panels *const data = rough ? &model->rough : &model->precise;
  const RowPass pass = rough            ? *single_row_gradients(target->kernels->backend)
                       : wanted == LOSS ? kernels->row_losses
                                        : kernels->row_gradients;
  RowPoint points[MOST_POINTS];
  set_points(target, batch, lanes->width, points);
  for (size_t first = 0; first < data->panels * kernels->panel_rows; first += BLOCK_ROWS) {
    const Panels block =
        some_panels(data, kernels->panel_rows, rough ? sizeof(float) : sizeof(double),
                    first / kernels->panel_rows, BLOCK_ROWS / kernels->panel_rows);
    const size_t rows = block.panels * kernels->panel_rows;
    for (size_t k = 0; k < model->parameters.predictor_count; k++) {
      if (model->effects[k].width > 0) {
        model->kernels->predict(&model->effects[k], first, rows, lanes->latent,
                                shifts_in(batch, k));
      }
    }
    pass(&block, batch->count, points);
    for (size_t k = 0; wanted != LOSS && k < model->parameters.predictor_count; k++) {
      model->kernels->add_slopes(&model->effects[k], first, rows, shifts_in(batch, k),
                                 lanes->gradient);
    }
    for (size_t p = 0; p < batch->count; p++) {
      if (wanted == LOSS) {
        lanes->potential[p] += points[p].loss;
      } else {
        add_block_gradient(&model->parameters, &points[p], batch->out[p]);
      }
    }
  }
}

static void evaluate(const Target *target, const PointBatch *batch, const LaneWork *lanes,
                     Wanted wanted) {
  const LatentModel *const model = target->model;
  const Parameters *const parameters = &model->parameters;
  for (size_t p = 0; p < batch->count; p++) {
    if (wanted == LOSS) {
      lanes->potential[p] += coefficient_potential(parameters, batch->x[p]) +
                             auxiliary_potential(target, &parameters->auxiliary, batch->x[p]);
    } else {
      add_coefficient_gradient(parameters, batch->x[p], batch->out[p]);
      add_auxiliary_gradient(target, &parameters->auxiliary, batch->x[p], batch->out[p]);
    }
  }
  if (model->gram) {
    model->kernels->add_gram(model->gram, lanes, wanted != LOSS);
  } else {
    add_rows(target, batch, lanes, wanted);
  }
}

static void add_potentials(const Target *target, const PointBatch *batch, const LaneWork *lanes) {
  evaluate(target, batch, lanes, LOSS);
}

static void add_gradients(const Target *target, const PointBatch *batch, const LaneWork *lanes) {
  evaluate(target, batch, lanes, GRADIENT);
}

static void add_rough_gradients(const Target *target, const PointBatch *batch,
                                const LaneWork *lanes) {
  evaluate(target, batch, lanes, ROUGH_GRADIENT);
}

static void constrain(const Target *target, const double *x, double *out) {
  constrain_parameters(&((const LatentModel *)target->model)->parameters, x, out);
}

void use_latent_model(const LatentModel *model, const Hierarchy *hierarchy, Allocator allocator,
                      Target *target) {
  static const LaneTable by_gram = {add_potentials, add_gradients, NULL, constrain};
  static const LaneTable by_rows = {add_potentials, add_gradients, add_rough_gradients, constrain};
  const size_t length = model->parameters.predictor_count * SHIFTS_LENGTH + padded(target->dim);
  target->model = model;
  target->scratch_bytes =
      model->gram ? 0 : length * sizeof(double) + pass_scratch_bytes(&model->precise);
  *target = target_from_lanes(target, model->gram ? &by_gram : &by_rows, hierarchy, allocator);
}
