// The gradient of a regression's loss in one pass: predictor, residual and X'residual by panels.
#ifndef PDMP_MODELS_GLM_KERNELS_ROW_GRADIENT_H
#define PDMP_MODELS_GLM_KERNELS_ROW_GRADIENT_H

#include "models/glm/kernels/families.h"
#include "models/glm/kernels/panels.h"

KERNEL void row_gradients(const Panels *data, size_t count, RowPoint *points) {
  const size_t columns = data->columns;
  const FamilyKernels *const family = kernels_for(data->family);
  const size_t auxiliary_count = data->family->auxiliary_count;
  Lanes *sums[MOST_POINTS];
  const Real *coefficients[MOST_POINTS];
  Auxiliary auxiliary[MOST_POINTS];
  AuxiliarySlopes along_auxiliary[MOST_POINTS];
  for (size_t p = 0; p < count; p++) {
    sums[p] = points[p].scratch;
    Real *const rounded = (Real *)(sums[p] + columns);
    for (size_t j = 0; j < columns; j++) {
      sums[p][j] = lanes_of(0);
      rounded[j] = (Real)points[p].coefficients[j];
    }
    coefficients[p] = rounded;
    find_auxiliary(data->family, points[p].log_auxiliary, &auxiliary[p]);
    for (size_t k = 0; k < auxiliary_count; k++) {
      along_auxiliary[p][k] = lanes_of(0);
    }
  }
  for (size_t index = 0; index < data->panels; index++) {
    const Lanes *const y = panel_response(data, index);
    const Lanes *const weights = panel_weights(data, index);
    Piece slopes[MOST_POINTS];
    panel_predictors(count, panel_at(data, index), columns, coefficients, slopes);
    add_shifts(count, points, index, slopes);
    const Rows rows = {PANEL_VECTORS, (const Lanes *)slopes, y, weights, auxiliary};
    family->find_slopes(&rows, count, (Lanes *)slopes, along_auxiliary);
    replace_shifts(count, points, index, slopes);
    add_panel_products(count, panel_at(data, index), columns, slopes, sums);
  }
  for (size_t p = 0; p < count; p++) {
    for (size_t j = 0; j < columns; j++) {
      points[p].gradient[j] = lanes_sum(sums[p][j]);
    }
    for (size_t k = 0; k < auxiliary_count; k++) {
      points[p].auxiliary_gradient[k] = lanes_sum(along_auxiliary[p][k]);
    }
  }
}

#endif
