// The terms of a subsampled regression: second-order control variates, and rows drawn by
// importance.
#include "core/target/terms.h"
#include "models/regression/tall/tall.h"

// A row drawn at random costs about as much as this many in a pass over all of them.
enum { ROWS_PER_PROPOSAL = 10 };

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

// Of a term's length in the coordinates that the root whitens.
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

  double eta = data->offset[0] ? data->offset[0][row.index] : 0;
  double change = 0;
  for (size_t j = 0; j < target->dim; j++) {
    const double value = data->design[0][j * data->rows + row.index];
    out[j] = (value - model->coefficients.center[j]) / model->coefficients.scale[j];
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

const TermTable tall_terms = {.sizes = sizes, .common = common, .term = term, .bounds = bounds};
