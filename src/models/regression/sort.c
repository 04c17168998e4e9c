// Sorts rows by counting: see pack.h.
#include "models/regression/pack.h"

// A damaged place counts as the first.
static size_t place_of(const GlmData *data, size_t row) {
  const double place = data->response[data->family->sorted_by * data->rows + row];
  return place >= 0 && place < (double)data->family->vector.priors.count ? (size_t)place : 0;
}

static const double *reordered(const double *values, size_t rows, size_t columns,
                               const size_t *ranks, Resources *resources) {
  if (!values) {
    return NULL;
  }
  double *const out = allocate_vector(resources->temporary, rows * columns);
  for (size_t j = 0; j < columns; j++) {
    for (size_t i = 0; i < rows; i++) {
      out[j * rows + ranks[i]] = values[j * rows + i];
    }
    pace(&resources->pacer, rows);
  }
  return out;
}

GlmData sort_rows_by_place(const GlmData *data, size_t columns, Resources *resources) {
  const size_t rows = data->rows;
  const size_t places = data->family->vector.priors.count;
  size_t *const starts = allocate(resources->temporary, places + 1, sizeof(size_t));
  size_t *const ranks = allocate(resources->temporary, rows, sizeof(size_t));
  for (size_t i = 0; i < rows; i++) {
    starts[place_of(data, i) + 1]++;
  }
  for (size_t k = 1; k < places; k++) {
    starts[k] += starts[k - 1];
  }
  for (size_t i = 0; i < rows; i++) {
    ranks[i] = starts[place_of(data, i)]++;
  }
  PredictorData *const own = allocate(resources->temporary, 1, sizeof(PredictorData));
  *own = (PredictorData){reordered(data->predictors->design, rows, columns, ranks, resources),
                         reordered(data->predictors->offset, rows, 1, ranks, resources),
                         data->predictors->is_shifted};
  return (GlmData){
      data->family, rows, own,
      reordered(data->response, rows, data->family->response_columns, ranks, resources),
      reordered(data->weights, rows, 1, ranks, resources)};
}
