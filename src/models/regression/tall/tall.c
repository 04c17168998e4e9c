#include "models/regression/tall/tall.h"

#include "core/target/terms.h"
#include "models/regression/pack.h"
#include "models/regression/tall/strata.h"

// The common part of the gradient is exact for the prior and the heavy rows, and linear about
// `center` for the other rows. A term is the remainder of one of those.
typedef struct {
  const double *center;
  Matrix root;             // upper triangular; its crossproduct is the Hessian at the centre
  Target exact;            // the regression on the heavy rows alone
  const double *intercept; // of the linear part, which is intercept + slope (x - center)
  Matrix slope;
  Strata strata;
} Expansion;

typedef struct {
  Parameters parameters; // first, for constrain_regression()
  GlmData data;
  Panels layout;
  Expansion expansion; // only for tall_subsampled_table
} TallModel;

// A pass over all rows lays out this many at a time, which stay in the cache while the kernels of
// ordinary regression work on them.
enum { BLOCK_ROWS = 512 };

typedef struct {
  Shares *shares;
  double *gap, *product, *block; // two vectors of the target's dimension, and a block of rows
  void *exact;                   // for Expansion.exact, and for the kernels
} TallScratch;

// In doubles: the predictors with offset, response and weights, and the last panel's weights.
static size_t block_length(const Target *target) {
  return (target->dim + 4) * BLOCK_ROWS;
}

static TallScratch tall_scratch(const Target *target, void *scratch) {
  TallScratch parts = {.shares = scratch};
  parts.gap = (double *)scratch + padded(sizeof(Shares) / sizeof(double));
  parts.product = parts.gap + padded(target->dim);
  parts.block = parts.product + padded(target->dim);
  parts.exact = parts.block + block_length(target);
  return parts;
}

static size_t tall_scratch_bytes(const Target *target) {
  const size_t doubles =
      padded(sizeof(Shares) / sizeof(double)) + 2 * padded(target->dim) + block_length(target);
  return doubles * sizeof(double) +
         glm_scratch_bytes(target->dim, &((const TallModel *)target->model)->layout);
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
  pass.point = (RowPoint){.x = x, .gradient = pass.scratch.product, .scratch = pass.scratch.exact};
  return pass;
}

static bool next_block(Pass *pass) {
  const GlmData *const data = &pass->model->data;
  pass->first += pass->rows;
  pass->rows = smaller(data->rows - pass->first, BLOCK_ROWS);
  if (pass->rows == 0) {
    return false;
  }
  pass->panels =
      glm_pack_rows(data, &pass->model->layout, pass->model->parameters.coefficients,
                    glm_kernels_of(pass->target), pass->first, pass->rows, pass->scratch.block);
  return true;
}

static double potential(const Target *target, const double *x, void *scratch) {
  Pass pass = begin_pass(target, x, scratch);
  double sum = coefficient_potential(&pass.model->parameters, x);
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
      out[j] += pass.scratch.product[j];
    }
  }
  add_coefficient_gradient(&pass.model->parameters, x, out);
}

static void curvature(const Target *target, const double *x, void *scratch, Pacer *pacer,
                      double *out) {
  Pass pass = begin_pass(target, x, scratch);
  while (next_block(&pass)) {
    add_row_curvature(target, &pass.panels, &pass.point, pacer, out);
  }
  add_coefficient_curvature(&pass.model->parameters, x, target->dim, out);
}

// A row drawn at random costs about as much as this many in a pass over all of them.
enum { ROWS_PER_PROPOSAL = 10 };

// x less the centre, in the scratch's `gap`.
static void find_gap(const Target *target, const double *x, double *gap) {
  const TallModel *const model = target->model;
  vector_copy(target->dim, x, gap);
  vector_add_scaled(target->kernels, target->dim, -1, model->expansion.center, gap);
}

static void common(const Target *target, const double *x, void *scratch, double *out) {
  const Expansion *const expansion = &((const TallModel *)target->model)->expansion;
  const TallScratch parts = tall_scratch(target, scratch);
  expansion->exact.table->gradient(&expansion->exact, x, parts.exact, out);
  find_gap(target, x, parts.gap);
  target->kernels->matrix_times(&expansion->slope, parts.gap, parts.product);
  vector_add_scaled(target->kernels, target->dim, 1, parts.product, out);
  vector_add_scaled(target->kernels, target->dim, 1, expansion->intercept, out);
}

// Bounds the length of a term, in the coordinates that the root whitens.
static void bounds(const Target *target, const double *x, void *scratch, double *out) {
  const Expansion *const expansion = &((const TallModel *)target->model)->expansion;
  const TallScratch parts = tall_scratch(target, scratch);
  find_gap(target, x, parts.gap);
  target->kernels->matrix_times(&expansion->root, parts.gap, parts.product);
  const double square = vector_dot(target->kernels, target->dim, parts.product, parts.product);
  out[0] = strata_bound(&expansion->strata, sqrt(square), parts.shares);
}

static bool term(const Target *target, const double *x, void *scratch, Stream *stream,
                 double *out) {
  (void)x;
  const TallModel *const model = target->model;
  const GlmData *const data = &model->data;
  const Strata *const strata = &model->expansion.strata;
  const TallScratch parts = tall_scratch(target, scratch);
  double bound = 0;
  const SortedRow row = strata_draw(strata, parts.shares, stream, &bound);

  const Coefficients *const coefficients = model->parameters.coefficients;
  double eta = data->predictors->offset ? data->predictors->offset[row.index] : 0;
  double change = 0;
  for (size_t j = 0; j < target->dim; j++) {
    const double value = data->predictors->design[j * data->rows + row.index];
    out[j] = (value - coefficients->center[j]) / coefficients->scale[j];
    eta += out[j] * model->expansion.center[j];
    change += out[j] * parts.gap[j];
  }
  const double remainder = (data->weights ? data->weights[row.index] : 1) *
                           strata->bounds.at(eta, data->response[row.index], change);

  // Most rows fall far short of their bound. Dropping them here, and enlarging the rest to match,
  // keeps every rate and spares the sampler a product with its metric. A row above its bound is
  // left as it is, for the sampler to find.
  const double keep = fmin(fabs(remainder) * row.length / bound * (1 + 1e-6), 1);
  if (stream_uniform(stream) > keep) {
    return false;
  }
  const double total = parts.shares->cumulative[strata->used - 1];
  vector_scale(target->dim, remainder / bound * total / keep, out, out);
  return true;
}

static TermSizes sizes(const Target *target) {
  const TallModel *const model = target->model;
  const size_t *const first = model->expansion.strata.first;
  return (TermSizes){.bounds = 1,
                     .all_terms = (double)model->data.rows,
                     .common_terms = (double)(first[ROW_HEAVY + 1] - first[ROW_HEAVY]),
                     .break_even = (double)model->data.rows / ROWS_PER_PROPOSAL};
}

static const TermTable tall_terms = {
    .sizes = sizes, .common = common, .term = term, .bounds = bounds};

static const TargetTable tall_table = {.potential = potential,
                                       .gradient = gradient,
                                       .curvature = curvature,
                                       .constrain = constrain_regression};

static const TargetTable tall_subsampled_table = {.potential = potential,
                                                  .gradient = gradient,
                                                  .curvature = curvature,
                                                  .constrain = constrain_regression,
                                                  .terms = &tall_terms};

// `inverse_root` is upper triangular.
static void sort_rows(const Target *target, const Matrix *inverse_root, Resources *resources,
                      Strata *strata) {
  const TallModel *const model = target->model;
  const GlmData *const data = &model->data;
  Placement *const placements = allocate(resources->temporary, data->rows, sizeof(Placement));
  strata_begin(data->family->remainder, target->dim, strata);
  Pass pass = begin_pass(target, model->expansion.center,
                         allocate(resources->temporary, target->scratch_bytes, 1));
  double *const lengths = allocate_vector(resources->temporary, 2 * (size_t)BLOCK_ROWS);
  double *const envelopes = lengths + BLOCK_ROWS;
  while (next_block(&pass)) {
    glm_kernels_of(target)->row_bounds(&pass.panels, &pass.point, inverse_root, lengths, envelopes);
    place_rows(strata, pass.rows, lengths, envelopes,
               data->weights ? data->weights + pass.first : NULL, placements + pass.first);
    pace(&resources->pacer, pass.rows * target->dim * target->dim);
  }
  strata_fill(data->rows, placements, allocate(resources->lasting, data->rows, sizeof(SortedRow)),
              allocate(resources->lasting, data->rows, sizeof(double)), strata);
}

static const double *gather(const TallModel *model, const double *values, size_t columns,
                            size_t count, Resources *resources) {
  if (!values) {
    return NULL;
  }
  const Strata *const strata = &model->expansion.strata;
  const SortedRow *const rows = strata->rows + strata->first[ROW_HEAVY];
  double *const chosen = allocate(resources->temporary, count * columns, sizeof(double));
  for (size_t j = 0; j < columns; j++) {
    for (size_t i = 0; i < count; i++) {
      chosen[j * count + i] = values[j * model->data.rows + rows[i].index];
    }
    pace(&resources->pacer, count);
  }
  return chosen;
}

static Target heavy_rows_target(const Target *target, Resources *resources) {
  const TallModel *const model = target->model;
  const GlmData *const all = &model->data;
  const size_t *const first = model->expansion.strata.first;
  const size_t count = first[ROW_HEAVY + 1] - first[ROW_HEAVY];
  const PredictorData predictor = {
      .design = gather(model, all->predictors->design, target->dim, count, resources),
      .offset = gather(model, all->predictors->offset, 1, count, resources)};
  const GlmData heavy = {.family = all->family,
                         .rows = count,
                         .predictors = &predictor,
                         .response = gather(model, all->response, 1, count, resources),
                         .weights = gather(model, all->weights, 1, count, resources)};
  Target exact = {.kernels = target->kernels, .dim = target->dim};
  set_up_rows(&heavy, &model->parameters, resources, &exact);
  return exact;
}

// The whole posterior's gradient and Hessian at the centre, less those of the exact part.
static void linearise_light_rows(const Target *target, const ExpansionPlan *plan,
                                 Resources *resources, Expansion *expansion) {
  const size_t dim = target->dim;
  const Target *const exact = &expansion->exact;
  void *const scratch = allocate(resources->temporary, target->scratch_bytes, 1);
  double *const exact_gradient = allocate_vector(resources->temporary, dim);
  double *const exact_hessian = allocate_vector(resources->temporary, dim * dim);
  exact->table->gradient(exact, expansion->center, scratch, exact_gradient);
  exact->table->curvature(exact, expansion->center, scratch, &resources->pacer, exact_hessian);

  double *const intercept = allocate_vector(resources->lasting, dim);
  double *const slope = allocate_vector(resources->lasting, padded(dim) * dim);
  for (size_t j = 0; j < dim; j++) {
    intercept[j] = plan->gradient[j] - exact_gradient[j];
    for (size_t i = 0; i <= j; i++) {
      slope[j * padded(dim) + i] = slope[i * padded(dim) + j] =
          plan->hessian[j * dim + i] - exact_hessian[j * dim + i];
    }
    pace(&resources->pacer, j);
  }
  expansion->intercept = intercept;
  expansion->slope = (Matrix){dim, dim, slope};
}

void set_up_tall(const GlmData *data, const Parameters *parameters, const ExpansionPlan *plan,
                 Resources *resources, Target *target) {
  TallModel *const model = allocate(resources->lasting, 1, sizeof(TallModel));
  *model = (TallModel){.data = *data,
                       .parameters = *parameters,
                       .layout = panel_layout(data, parameters->coefficients, resources->lasting)};
  target->table = plan ? &tall_subsampled_table : &tall_table;
  target->model = model;
  target->scratch_bytes = tall_scratch_bytes(target);
  if (plan) {
    Expansion *const expansion = &model->expansion;
    expansion->center = plan->center;
    expansion->root = plan->root;
    sort_rows(target, &plan->inverse_root, resources, &expansion->strata);
    expansion->exact = heavy_rows_target(target, resources);
    linearise_light_rows(target, plan, resources, expansion);
  }
}
