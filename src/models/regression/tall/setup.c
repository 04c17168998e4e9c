// Sorts the rows of a regression into strata, and divides its gradient into the common part and the
// terms.
#include "models/regression/pack.h"
#include "models/regression/tall/tall.h"

static void sort_rows(const Target *target, const Matrix *inverse_root, Resources *resources,
                      Strata *strata) {
  const GlmData *const data = &((const TallModel *)target->model)->data;
  Placement *const placements = allocate(resources->temporary, data->rows, sizeof(Placement));
  strata_begin(data->family->remainder, target->dim, strata);
  place_all_rows(target, inverse_root, allocate(resources->temporary, target->scratch_bytes, 1),
                 &resources->pacer, placements);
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
  const GlmData heavy = {.family = all->family,
                         .rows = count,
                         .design = {gather(model, all->design[0], target->dim, count, resources)},
                         .response = gather(model, all->response, 1, count, resources),
                         .offset = {gather(model, all->offset[0], 1, count, resources)},
                         .weights = gather(model, all->weights, 1, count, resources)};
  const GlmKernels *const kernels = glm_kernels_of(target);
  const size_t length = glm_packed_length(&heavy, &model->coefficients, kernels->panel_rows);
  GlmModel *const exact = allocate(resources->lasting, 1, sizeof(GlmModel));
  exact->parameters = (Parameters){.predictor_count = 1, .coefficients = {model->coefficients}};
  exact->precise = glm_pack_rows(&heavy, &model->coefficients, kernels, 0, count,
                                 allocate(resources->lasting, length, sizeof(double)));
  return (Target){
      .table = &glm_table, .model = exact, .kernels = target->kernels, .dim = target->dim};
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

void set_up_tall(const GlmData *data, const Coefficients *coefficients, const ExpansionPlan *plan,
                 Resources *resources, Target *target) {
  TallModel *const model = allocate(resources->lasting, 1, sizeof(TallModel));
  *model = (TallModel){.data = *data, .coefficients = *coefficients};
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
