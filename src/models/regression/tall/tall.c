// Passes over all rows. Each lays out one block of rows at a time, which stays in the cache while
// the kernels of ordinary regression work on it.
#include "models/regression/tall/tall.h"

#include "models/regression/pack.h"

enum { BLOCK_ROWS = 512 };

static size_t wide(const Target *target) {
  return padded(target->dim + 1);
}

// In doubles: the predictors with offset, response and weights, and the last panel's weights.
static size_t block_length(const Target *target) {
  return (target->dim + 4) * BLOCK_ROWS;
}

static size_t exact_length(const Target *target) {
  return glm_scratch_bytes(target->dim) / sizeof(double);
}

TallScratch tall_scratch(const Target *target, void *scratch) {
  TallScratch parts = {.shares = scratch};
  parts.gap = (double *)scratch + padded(sizeof(Shares) / sizeof(double));
  parts.product = parts.gap + wide(target);
  parts.exact = parts.product + wide(target);
  parts.point = (double *)parts.exact + exact_length(target);
  parts.slope = parts.point + wide(target);
  parts.lengths = parts.slope + wide(target);
  parts.envelopes = parts.lengths + BLOCK_ROWS;
  parts.block = parts.envelopes + BLOCK_ROWS;
  parts.kernel = parts.block + block_length(target);
  return parts;
}

size_t tall_scratch_bytes(const Target *target) {
  const size_t doubles = padded(sizeof(Shares) / sizeof(double)) + 4 * wide(target) +
                         exact_length(target) + 2 * (size_t)BLOCK_ROWS + block_length(target);
  return doubles * sizeof(double) + wide(target) * ROW_SCRATCH;
}

typedef struct {
  const Target *target;
  const TallModel *model;
  TallScratch scratch;
  size_t first, rows; // of the block in hand
  Panels panels;
  RowPoint point;
} Pass;

static Pass begin_pass(const Target *target, const double *x, void *scratch) {
  Pass pass = {.target = target, .model = target->model, .scratch = tall_scratch(target, scratch)};
  pass.point = (RowPoint){.coefficients = {pass.scratch.point},
                          .scratch = pass.scratch.kernel,
                          .gradient = {pass.scratch.slope}};
  memcpy(pass.scratch.point, x, target->dim * sizeof(double));
  pass.scratch.point[target->dim] = 1;
  return pass;
}

static bool next_block(Pass *pass) {
  const GlmData *const data = &pass->model->data;
  pass->first += pass->rows;
  pass->rows = data->rows - pass->first < BLOCK_ROWS ? data->rows - pass->first : BLOCK_ROWS;
  if (pass->rows == 0) {
    return false;
  }
  pass->panels = glm_pack_rows(data, &pass->model->coefficients, glm_kernels_of(pass->target),
                               pass->first, pass->rows, pass->scratch.block);
  return true;
}

static double potential(const Target *target, const double *x, void *scratch) {
  Pass pass = begin_pass(target, x, scratch);
  double sum = prior_potential(&pass.model->coefficients, x);
  while (next_block(&pass)) {
    glm_kernels_of(target)->row_losses(&pass.panels, 1, &pass.point);
    sum += pass.point.loss;
  }
  return sum;
}

static void gradient(const Target *target, const double *x, void *scratch, double *out) {
  Pass pass = begin_pass(target, x, scratch);
  memset(out, 0, target->dim * sizeof(double));
  while (next_block(&pass)) {
    glm_kernels_of(target)->row_gradients(&pass.panels, 1, &pass.point);
    for (size_t j = 0; j < target->dim; j++) {
      out[j] += pass.scratch.slope[j];
    }
  }
  add_prior_gradient(&pass.model->coefficients, x, out);
}

static void curvature(const Target *target, const double *x, void *scratch, Pacer *pacer,
                      double *out) {
  Pass pass = begin_pass(target, x, scratch);
  while (next_block(&pass)) {
    add_row_curvature(target, &pass.panels, &pass.point, pacer, out);
  }
  add_prior_curvature(&pass.model->coefficients, x, target->dim, out);
}

void place_all_rows(const Target *target, const Matrix *inverse_root, void *scratch, Pacer *pacer,
                    Placement *placements) {
  const TallModel *const model = target->model;
  const double *const weights = model->data.weights;
  Pass pass = begin_pass(target, model->expansion.center, scratch);
  const TallScratch *const parts = &pass.scratch;
  while (next_block(&pass)) {
    glm_kernels_of(target)->row_bounds(&pass.panels, parts->point, inverse_root, parts->lengths,
                                       parts->envelopes);
    place_rows(&model->expansion.strata, pass.rows, parts->lengths, parts->envelopes,
               weights ? weights + pass.first : NULL, placements + pass.first);
    pace(pacer, pass.rows * target->dim * target->dim);
  }
}

static void constrain(const Target *target, const double *x, void *scratch, double *out) {
  (void)scratch;
  const TallModel *const model = target->model;
  constrain_coefficients(&model->coefficients, x, out);
}

const TargetTable tall_table = {
    .potential = potential, .gradient = gradient, .curvature = curvature, .constrain = constrain};

const TargetTable tall_subsampled_table = {.potential = potential,
                                           .gradient = gradient,
                                           .curvature = curvature,
                                           .constrain = constrain,
                                           .terms = &tall_terms};
