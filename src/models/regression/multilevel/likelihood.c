// The pass over the rows of a multilevel regression. It is that of any regression, in blocks, with
// the group effects as a shift of the predictor.
#include "models/regression/multilevel/model.h"
#include "models/regression/pack.h"

static size_t count_rows(const Evaluation *evaluation, const Panels *data) {
  return data->panels * glm_kernels_of(evaluation->target)->panel_rows;
}

// Leaves each point's results in `points`, and any slopes in the block. Returns the rows it took.
static size_t pass_over_block(const Evaluation *evaluation, RowPass pass, const Panels *data,
                              size_t value_bytes, size_t first, RowPoint *points) {
  const MultilevelModel *const model = evaluation->model;
  const size_t panel_rows = glm_kernels_of(evaluation->target)->panel_rows;
  const Panels block =
      some_panels(data, panel_rows, value_bytes, first / panel_rows, BLOCK_ROWS / panel_rows);
  const size_t rows = count_rows(evaluation, &block);
  model->kernels->predict(&model->groups, first, rows, evaluation->shared.latent,
                          evaluation->block);
  pass(&block, evaluation->count, points);
  return rows;
}

static RowPoint row_point(const Evaluation *evaluation, size_t p) {
  const PointWork *const point = &evaluation->points[p];
  const Parameters *const others = &evaluation->model->others;
  RowPoint row = {.coefficients = {point->coefficients},
                  .auxiliary = point->auxiliary,
                  .scratch = point->row_scratch,
                  .gradient = {point->block_gradient},
                  .auxiliary_gradient =
                      point->block_gradient + evaluation->model->coefficients.count,
                  .shifts = {evaluation->block + p},
                  .shift_stride = evaluation->model->kernels->width};
  for (size_t k = 1; k < others->predictor_count; k++) {
    row.coefficients[k] = row.auxiliary + others->coefficients[k].first;
    row.gradient[k] = row.auxiliary_gradient + others->coefficients[k].first;
  }
  return row;
}

void add_row_losses(const Evaluation *evaluation) {
  const Panels *const data = &evaluation->model->precise;
  const RowPass pass = glm_kernels_of(evaluation->target)->row_losses;
  RowPoint points[MOST_POINTS];
  for (size_t p = 0; p < evaluation->count; p++) {
    points[p] = row_point(evaluation, p);
  }
  for (size_t first = 0; first < count_rows(evaluation, data); first += BLOCK_ROWS) {
    pass_over_block(evaluation, pass, data, sizeof(double), first, points);
    for (size_t p = 0; p < evaluation->count; p++) {
      evaluation->shared.potential[p] += points[p].loss;
    }
  }
}

void add_row_gradients(const Evaluation *evaluation, bool rough) {
  const MultilevelModel *const model = evaluation->model;
  const Panels *const data = rough ? &model->rough : &model->precise;
  const RowPass pass = rough ? *single_row_gradients(evaluation->target->kernels->backend)
                             : glm_kernels_of(evaluation->target)->row_gradients;
  RowPoint points[MOST_POINTS];
  for (size_t p = 0; p < evaluation->count; p++) {
    points[p] = row_point(evaluation, p);
  }
  for (size_t first = 0; first < count_rows(evaluation, data); first += BLOCK_ROWS) {
    const size_t rows = pass_over_block(evaluation, pass, data,
                                        rough ? sizeof(float) : sizeof(double), first, points);
    model->kernels->add_slopes(&model->groups, first, rows, evaluation->block,
                               evaluation->shared.gradient);
    for (size_t p = 0; p < evaluation->count; p++) {
      const PointWork *const point = &evaluation->points[p];
      for (size_t j = 0; j < model->coefficients.count; j++) {
        point->coefficient_gradient[j] += point->block_gradient[j];
      }
      for (size_t k = 0; k < model->locations + model->auxiliary_scales; k++) {
        point->auxiliary_gradient[k] += points[p].auxiliary_gradient[k];
      }
    }
  }
}
