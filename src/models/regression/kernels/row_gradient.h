// The gradient of a regression's loss in one pass: predictor, residual and X'residual by panels.
#ifndef PDMP_MODELS_REGRESSION_KERNELS_ROW_GRADIENT_H
#define PDMP_MODELS_REGRESSION_KERNELS_ROW_GRADIENT_H

#include "models/regression/kernels/families.h"
#include "models/regression/kernels/panels.h"

KERNEL void row_gradients(const Panels *data, size_t count, RowPoint *points) {
  const size_t columns = data->columns;
  const FamilyKernels *const family = kernels_for(data->family);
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
    find_auxiliary(data->family, points[p].auxiliary, &auxiliary[p]);
    clear_auxiliary_slopes(data->family, along_auxiliary[p]);
  }
  for (size_t index = 0; index < data->panels; index++) {
    const Lanes *const y = panel_response(data, index);
    const Lanes *const weights = panel_weights(data, index);
    Piece slopes[MOST_POINTS];
    panel_predictors(count, panel_at(data, index), columns, coefficients, slopes);
    add_shifts(count, points, index, slopes);
    const Rows rows = {PANEL_VECTORS, (const Lanes *)slopes, y, weights, auxiliary, PANEL_VECTORS};
    family->find_slopes(&rows, count, (Lanes *)slopes, along_auxiliary);
    replace_shifts(count, points, index, slopes);
    add_panel_products(count, panel_at(data, index), columns, slopes, sums);
  }
  for (size_t p = 0; p < count; p++) {
    for (size_t j = 0; j < columns; j++) {
      points[p].gradient[j] = lanes_sum(sums[p][j]);
    }
    sum_auxiliary_slopes(data->family, points[p].auxiliary, along_auxiliary[p],
                         points[p].auxiliary_gradient);
  }
}

#endif
