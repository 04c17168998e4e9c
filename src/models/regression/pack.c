#include "models/regression/pack.h"

static Panels layout(const GlmData *data, size_t rows, const Coefficients *coefficients,
                     size_t panel_rows) {
  Panels shape = {.family = data->family,
                  .panels = divide_up(rows, panel_rows),
                  .weighted = data->weights != NULL};
  for (size_t k = 0; k < data->family->predictor_count; k++) {
    const size_t count = coefficients[k].count;
    shape.predictors[k] =
        (PanelPredictor){coefficients[k].first, count, count + (data->offset[k] != NULL)};
    shape.columns += shape.predictors[k].columns;
  }
  return shape;
}

static size_t panel_length(const Panels *shape, size_t panel_rows) {
  return (shape->columns + shape->family->response_columns + shape->weighted) * panel_rows;
}

Panels some_panels(const Panels *data, size_t panel_rows, size_t value_bytes, size_t first,
                   size_t most) {
  Panels some = *data;
  some.values = (const char *)data->values + first * panel_length(data, panel_rows) * value_bytes;
  some.panels -= first;
  if (some.panels > most) {
    some.panels = most;
    some.last_weights = NULL;
  }
  return some;
}

static void pack_panel(const GlmData *data, const Coefficients *coefficients,
                       const GlmKernels *kernels, size_t first, size_t rows, double *out) {
  const size_t panel_rows = kernels->panel_rows;
  for (size_t k = 0; k < data->family->predictor_count; k++) {
    for (size_t j = 0; j < coefficients[k].count; j++, out += panel_rows) {
      kernels->standardise(rows, coefficients[k].center[j], 1 / coefficients[k].scale[j],
                           data->design[k] + j * data->rows + first, out);
    }
    if (data->offset[k]) {
      memcpy(out, data->offset[k] + first, rows * sizeof(double));
      out += panel_rows;
    }
  }
  for (size_t j = 0; j < data->family->response_columns; j++, out += panel_rows) {
    memcpy(out, data->response + j * data->rows + first, rows * sizeof(double));
  }
  if (data->weights) {
    memcpy(out, data->weights + first, rows * sizeof(double));
  }
}

// A weight of 0 alone would not silence a row whose loss overflows.
static void clear_unused_rows(const Panels *shape, size_t panel_rows, double *panel) {
  const size_t width = shape->columns + shape->family->response_columns;
  const double *const weights = panel + width * panel_rows;
  for (size_t i = 0; i < panel_rows; i++) {
    for (size_t j = 0; weights[i] == 0 && j < width; j++) {
      panel[j * panel_rows + i] = 0;
    }
  }
}

Panels glm_pack_rows(const GlmData *data, const Coefficients *coefficients,
                     const GlmKernels *kernels, size_t first, size_t count, double *out) {
  const size_t panel_rows = kernels->panel_rows;
  Panels shape = layout(data, count, coefficients, panel_rows);
  const size_t length = panel_length(&shape, panel_rows);
  shape.values = out;
  for (size_t done = 0; done < count; done += panel_rows, out += length) {
    const size_t rows = smaller(count - done, panel_rows);
    if (rows < panel_rows) {
      memset(out, 0, length * sizeof(double));
      for (size_t i = 0; i < panel_rows; i++) {
        out[length + i] = i < rows;
      }
      shape.last_weights = out + length;
    }
    pack_panel(data, coefficients, kernels, first + done, rows, out);
    if (shape.weighted) {
      clear_unused_rows(&shape, panel_rows, out);
    }
  }
  return shape;
}

void glm_pack(const GlmData *data, const Coefficients *coefficients, const GlmKernels *kernels,
              Resources *resources, Panels *precise, Panels *rough) {
  const size_t panel_rows = kernels->panel_rows;
  *precise = layout(data, data->rows, coefficients, panel_rows);
  const size_t each = panel_length(precise, panel_rows);
  const size_t length = precise->panels * each + panel_rows;
  double *const doubles = allocate(resources->lasting, length, sizeof(double));
  float *const floats = allocate(resources->lasting, length, sizeof(float));
  precise->values = doubles;
  for (size_t first = 0, at = 0; first < data->rows; first += panel_rows, at += each) {
    const size_t rows = smaller(data->rows - first, panel_rows);
    precise->last_weights =
        glm_pack_rows(data, coefficients, kernels, first, rows, doubles + at).last_weights;
    // With the weights that may follow the last panel.
    for (size_t i = at; i < at + each + panel_rows; i++) {
      floats[i] = (float)doubles[i];
    }
    pace(&resources->pacer, each);
  }
  *rough = *precise;
  rough->values = floats;
  if (precise->last_weights) {
    rough->last_weights = floats + length - panel_rows;
  }
}
