// Copies regression data into standardised, padded columns.
#include "models/regression/columns.h"

void set_up_columns(const GlmData *data, const Coefficients *coefficients,
                    const AuxiliaryBlock *auxiliary, Resources *resources, Target *target) {
  const size_t count = coefficients->count;
  const size_t rows = data->rows;
  double *const design = allocate_vector(resources->lasting, padded(rows) * count);
  double *const offset = allocate_vector(resources->lasting, rows);
  double *const response =
      allocate_vector(resources->lasting, padded(rows) * data->family->response_columns);
  double *const weights = allocate_vector(resources->lasting, rows);
  // A weight of 0 alone would not silence a row whose loss overflows.
  for (size_t i = 0; i < rows; i++) {
    weights[i] = data->weights ? data->weights[i] : 1;
    offset[i] = data->offset && weights[i] > 0 ? data->offset[i] : 0;
    for (size_t j = 0; j < data->family->response_columns && weights[i] > 0; j++) {
      response[j * padded(rows) + i] = data->response[j * rows + i];
    }
  }
  for (size_t j = 0; j < count; j++) {
    for (size_t i = 0; i < rows; i++) {
      const double value = data->design[j * rows + i] - coefficients->center[j];
      design[j * padded(rows) + i] = weights[i] > 0 ? value / coefficients->scale[j] : 0;
    }
    pace(&resources->pacer, rows);
  }
  ColumnModel *const model = allocate(resources->lasting, 1, sizeof(ColumnModel));
  *model = (ColumnModel){.coefficients = *coefficients,
                         .design = {rows, count, design},
                         .offset = offset,
                         .outcomes = {data->family, rows, response, weights},
                         .auxiliary = *auxiliary};
  use_column_model(model, target);
}
