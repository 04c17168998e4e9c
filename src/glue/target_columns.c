// Regression stored by columns.
#include <float.h>
#include <limits.h>

#include "glue/targets.h"
#include "targets/columns.h"

static void finish(const ColumnModel *model, Target *target) {
  target->table = &column_table;
  target->model = model;
  target->scratch_bytes = column_scratch_bytes(model);
}

void open_glm_columns(SEXP handle, const GlmData *data, const Coefficients *coefficients,
                      const DispersionTerms *dispersion, Target *target) {
  const size_t count = coefficients->count;
  const size_t rows = data->rows;
  double *const design = take_vector(handle, NULL, padded(rows) * count);
  double *const offset = take_vector(handle, data->offset, rows);
  double *const weights = take_vector(handle, NULL, rows);
  // A weight of 0 alone would not silence a row whose loss overflows.
  for (size_t i = 0; i < rows; i++) {
    weights[i] = data->weights ? data->weights[i] : 1;
    offset[i] = weights[i] > 0 ? offset[i] : 0;
  }
  Pacer pacer = new_pacer();
  for (size_t j = 0; j < count; j++) {
    for (size_t i = 0; i < rows; i++) {
      const double value = data->design[j * rows + i] - coefficients->center[j];
      design[j * padded(rows) + i] = weights[i] > 0 ? value / coefficients->scale[j] : 0;
    }
    pace(&pacer, rows);
  }
  ColumnModel *const model = take_memory(handle, 1, sizeof(ColumnModel));
  *model = (ColumnModel){
      .coefficients = *coefficients,
      .design = {rows, count, design},
      .offset = offset,
      .outcomes = {data->family, rows, take_vector(handle, data->response, rows), weights},
      .dispersion = dispersion};
  finish(model, target);
}

// `triangle` holds the compressed design, and the response as its last column.
void open_centered_linear_target(SEXP handle, SEXP spec, Target *target) {
  const size_t dim = count_field(spec, "dim", 2, INT_MAX);
  const size_t rows = (size_t)Rf_xlength(field(spec, "triangle")) / dim;
  if (rows == 0) {
    fail("The target's `triangle` must have rows.");
  }
  const double *const triangle = doubles_field(spec, "triangle", rows * dim);
  double *const design = take_vector(handle, NULL, padded(rows) * dim);
  for (size_t j = 0; j < dim; j++) {
    vector_scale(rows, j + 1 < dim ? 1 : -1, triangle + j * rows, design + j * padded(rows));
  }
  ColumnModel *const model = take_memory(handle, 1, sizeof(ColumnModel));
  *model = (ColumnModel){.coefficients = read_coefficients(spec, dim - 1),
                         .design = {rows, dim - 1, design},
                         .offset = design + (dim - 1) * padded(rows),
                         .gaussian = true,
                         .total_weight = number_field(spec, "total_weight", 0, DBL_MAX),
                         .sigma_rate = number_field(spec, "sigma_rate", 0, DBL_MAX)};
  finish(model, target);
}
