// Lays regression data out in the panels that the kernels read.
#include "targets/glm.h"

static Panels layout(const GlmData *data, size_t coefficients, size_t panel_rows) {
  return (Panels){.family = data->family,
                  .panels = (data->rows + panel_rows - 1) / panel_rows,
                  .columns = coefficients + (data->offset != NULL),
                  .weighted = data->weights != NULL};
}

static size_t panel_length(const Panels *shape, size_t panel_rows) {
  return (shape->columns + 1 + shape->weighted) * panel_rows;
}

size_t glm_packed_length(const GlmData *data, size_t coefficients, size_t panel_rows) {
  const Panels shape = layout(data, coefficients, panel_rows);
  return shape.panels * panel_length(&shape, panel_rows) + panel_rows;
}

static void pack_panel(const GlmData *data, const Coefficients *coefficients, size_t first,
                       size_t panel_rows, double *out) {
  const size_t rows = data->rows - first < panel_rows ? data->rows - first : panel_rows;
  for (size_t j = 0; j < coefficients->count; j++, out += panel_rows) {
    const double *const column = data->design + j * data->rows + first;
    const double center = coefficients->center[j];
    const double inverse_scale = 1 / coefficients->scale[j];
    for (size_t i = 0; i < rows; i++) {
      out[i] = (column[i] - center) * inverse_scale;
    }
  }
  const double *const extras[] = {data->offset, data->response, data->weights};
  for (size_t j = 0; j < 3; j++) {
    if (extras[j]) {
      memcpy(out, extras[j] + first, rows * sizeof(double));
      out += panel_rows;
    }
  }
}

// A weight of 0 alone would not silence a row whose loss overflows.
static void clear_unused_rows(const Panels *shape, size_t panel_rows, double *panel) {
  const double *const weights = panel + (shape->columns + 1) * panel_rows;
  for (size_t i = 0; i < panel_rows; i++) {
    for (size_t j = 0; weights[i] == 0 && j <= shape->columns; j++) {
      panel[j * panel_rows + i] = 0;
    }
  }
}

void glm_pack(const GlmData *data, size_t panel_rows, double *precise, float *rough,
              GlmModel *model) {
  const Panels shape = layout(data, model->coefficients.count, panel_rows);
  const size_t length = panel_length(&shape, panel_rows);
  for (size_t index = 0; index < shape.panels; index++) {
    const size_t start = index * length;
    pack_panel(data, &model->coefficients, index * panel_rows, panel_rows, precise + start);
    if (shape.weighted) {
      clear_unused_rows(&shape, panel_rows, precise + start);
    }
    for (size_t i = start; i < start + length; i++) {
      rough[i] = (float)precise[i];
    }
  }
  const size_t end = shape.panels * length;
  for (size_t i = 0; i < data->rows - (shape.panels - 1) * panel_rows; i++) {
    precise[end + i] = 1;
    rough[end + i] = 1;
  }
  model->precise = model->rough = shape;
  model->precise.values = precise;
  model->precise.last_weights = precise + end;
  model->rough.values = rough;
  model->rough.last_weights = rough + end;
}
