// Regression for subsampling, read from a target and the `split` that split_forces() makes for it.
#include "glue/targets.h"
#include "targets/glm_tall.h"

// A row drawn at random costs about as much as this many in a pass over all of them.
enum { ROWS_PER_PROPOSAL = 10 };

static Matrix take_square(SEXP owner, SEXP list, const char *name, size_t dim) {
  if (!Rf_isMatrix(field(list, name))) {
    fail("The split's `%s` must be a matrix. Was this fit edited by hand?", name);
  }
  return take_matrix(owner, doubles_field(list, name, dim * dim), dim, dim);
}

static void sort_rows(SEXP handle, SEXP split, const Target *target, Strata *strata) {
  const GlmData *const data = &((const TallModel *)target->model)->data;
  const Matrix inverse_root = take_square(R_NilValue, split, "inverse_root", target->dim);
  Grade *const grades = take_memory(R_NilValue, data->rows, sizeof(Grade));
  strata_begin(data->family, target->dim, strata);
  Pacer pacer = new_pacer();
  tall_survey(target, &inverse_root, take_memory(R_NilValue, target->scratch_bytes, 1), &pacer,
              grades);
  strata_fill(data->rows, grades, take_memory(handle, data->rows, sizeof(Row)),
              take_memory(handle, data->rows, sizeof(double)), strata);
}

static const double *gather(const GlmData *data, const double *values, size_t columns,
                            const Row *rows, size_t count) {
  if (!values) {
    return NULL;
  }
  double *const chosen = take_memory(R_NilValue, count * columns, sizeof(double));
  Pacer pacer = new_pacer();
  for (size_t j = 0; j < columns; j++) {
    for (size_t i = 0; i < count; i++) {
      chosen[j * count + i] = values[j * data->rows + rows[i].index];
    }
    pace(&pacer, count);
  }
  return chosen;
}

static Target open_heavy_rows(SEXP handle, const Target *target, const Row *rows, size_t count) {
  const TallModel *const model = target->model;
  const GlmData *const all = &model->data;
  const GlmData heavy = {.family = all->family,
                         .rows = count,
                         .design = gather(all, all->design, target->dim, rows, count),
                         .response = gather(all, all->response, 1, rows, count),
                         .offset = gather(all, all->offset, 1, rows, count),
                         .weights = gather(all, all->weights, 1, rows, count)};
  const size_t length = glm_packed_length(&heavy, target->dim, target->kernels->panel_rows);
  GlmModel *const exact = take_memory(handle, 1, sizeof(GlmModel));
  exact->coefficients = model->coefficients;
  exact->precise = glm_pack_rows(&heavy, &model->coefficients, target->kernels, 0, count,
                                 take_memory(handle, length, sizeof(double)));
  return (Target){
      .table = &glm_table, .model = exact, .kernels = target->kernels, .dim = target->dim};
}

// The whole posterior's gradient and Hessian at the centre, less those of the exact part.
static void linearise_light_rows(SEXP handle, SEXP split, const Target *target,
                                 Expansion *expansion) {
  const size_t dim = target->dim;
  const Target *const exact = &expansion->exact;
  void *const scratch = take_memory(R_NilValue, target->scratch_bytes, 1);
  double *const exact_gradient = take_vector(R_NilValue, NULL, dim);
  double *const exact_hessian = take_vector(R_NilValue, NULL, dim * dim);
  exact->table->gradient(exact, expansion->center, scratch, exact_gradient);
  Pacer pacer = new_pacer();
  exact->table->curvature(exact, expansion->center, scratch, &pacer, exact_hessian);

  const double *const hessian = doubles_field(split, "hessian", dim * dim);
  double *const intercept = take_field(handle, split, "gradient", dim);
  double *const slope = take_vector(handle, NULL, padded(dim) * dim);
  for (size_t j = 0; j < dim; j++) {
    intercept[j] -= exact_gradient[j];
    for (size_t i = 0; i <= j; i++) {
      slope[j * padded(dim) + i] = slope[i * padded(dim) + j] =
          hessian[j * dim + i] - exact_hessian[j * dim + i];
    }
    pace(&pacer, j);
  }
  expansion->intercept = intercept;
  expansion->slope = (Matrix){dim, dim, slope};
}

// A split with no centre yet serves the search for one.
void open_tall_target(SEXP handle, SEXP split, const GlmData *data,
                      const Coefficients *coefficients, Target *target) {
  TallModel *const model = take_memory(handle, 1, sizeof(TallModel));
  *model = (TallModel){.data = *data, .coefficients = *coefficients};
  target->table = &tall_table;
  target->model = model;
  target->scratch_bytes = tall_scratch_bytes(target);
  if (Rf_isNull(field(split, "center"))) {
    return;
  }
  Expansion *const expansion = &model->expansion;
  expansion->center = take_field(handle, split, "center", target->dim);
  expansion->root = take_square(handle, split, "root", target->dim);
  sort_rows(handle, split, target, &expansion->strata);
  const size_t first_heavy = expansion->strata.first[ROW_HEAVY];
  const size_t heavy = expansion->strata.first[ROW_HEAVY + 1] - first_heavy;
  expansion->exact = open_heavy_rows(handle, target, expansion->strata.rows + first_heavy, heavy);
  linearise_light_rows(handle, split, target, expansion);
  target->table = &tall_split_table;
  target->split = (SplitSizes){.bounds = 1,
                               .all_terms = (double)data->rows,
                               .common_terms = (double)heavy,
                               .break_even = (double)data->rows / ROWS_PER_PROPOSAL};
}
