#include "models/regression/pack.h"

static bool are_equal(size_t count, const double *a, const double *b) {
  return a == b || (a && b && memcmp(a, b, count * sizeof(double)) == 0);
}

// Whether predictor k has the standardised columns of the one before it.
static bool repeats_columns(const GlmData *data, const Coefficients *coefficients, size_t k) {
  const Coefficients *const own = &coefficients[k];
  const PredictorData *const given = &data->predictors[k];
  return k > 0 && own->count == own[-1].count &&
         are_equal(own->count, own->center, own[-1].center) &&
         are_equal(own->count, own->scale, own[-1].scale) &&
         are_equal(data->rows, given->offset, given[-1].offset) &&
         are_equal(data->rows * own->count, given->design, given[-1].design);
}

Panels panel_layout(const GlmData *data, const Coefficients *coefficients, Allocator allocator) {
  PanelPredictor *const predictors =
      allocate(allocator, data->family->predictor_count, sizeof(PanelPredictor));
  Panels shape = {
      .family = data->family, .predictors = predictors, .weighted = data->weights != NULL};
  for (size_t k = 0; k < data->family->predictor_count; k++) {
    const size_t columns = coefficients[k].count + (data->predictors[k].offset != NULL);
    shape.columns += repeats_columns(data, coefficients, k) ? 0 : columns;
    predictors[k] = (PanelPredictor){.first = coefficients[k].first,
                                     .count = coefficients[k].count,
                                     .start = shape.columns - columns,
                                     .columns = columns,
                                     .slot = shape.slots,
                                     .is_shifted = data->predictors[k].is_shifted};
    shape.slots += columns;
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

static void pack_panel(const GlmData *data, const Panels *shape, const Coefficients *coefficients,
                       const GlmKernels *kernels, size_t first, size_t rows, double *out) {
  const size_t panel_rows = kernels->panel_rows;
  for (size_t k = 0, done = 0; k < data->family->predictor_count; k++) {
    const PredictorData own = data->predictors[k];
    if (shape->predictors[k].start < done) {
      continue;
    }
    done += shape->predictors[k].columns;
    for (size_t j = 0; j < coefficients[k].count; j++, out += panel_rows) {
      kernels->standardise(rows, coefficients[k].center[j], 1 / coefficients[k].scale[j],
                           own.design + j * data->rows + first, out);
    }
    if (own.offset) {
      memcpy(out, own.offset + first, rows * sizeof(double));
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

Panels glm_pack_rows(const GlmData *data, const Panels *layout, const Coefficients *coefficients,
                     const GlmKernels *kernels, size_t first, size_t count, double *out) {
  const size_t panel_rows = kernels->panel_rows;
  Panels shape = *layout;
  shape.panels = divide_up(count, panel_rows);
  shape.last_weights = NULL;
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
    pack_panel(data, &shape, coefficients, kernels, first + done, rows, out);
    if (shape.weighted) {
      clear_unused_rows(&shape, panel_rows, out);
    }
  }
  return shape;
}

void glm_pack(const GlmData *data, const Coefficients *coefficients, const GlmKernels *kernels,
              Resources *resources, Panels *precise, Panels *rough) {
  const size_t panel_rows = kernels->panel_rows;
  *precise = panel_layout(data, coefficients, resources->lasting);
  precise->panels = divide_up(data->rows, panel_rows);
  const size_t each = panel_length(precise, panel_rows);
  const size_t length = precise->panels * each + panel_rows;
  double *const doubles = allocate(resources->lasting, length, sizeof(double));
  float *const floats = allocate(resources->lasting, length, sizeof(float));
  precise->values = doubles;
  for (size_t first = 0, at = 0; first < data->rows; first += panel_rows, at += each) {
    const size_t rows = smaller(data->rows - first, panel_rows);
    precise->last_weights =
        glm_pack_rows(data, precise, coefficients, kernels, first, rows, doubles + at).last_weights;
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
