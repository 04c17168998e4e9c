// The gradient of a regression's loss in one pass: predictor, residual and X'residual by panels.
#ifndef PDMP_MODELS_REGRESSION_KERNELS_ROW_GRADIENT_H
#define PDMP_MODELS_REGRESSION_KERNELS_ROW_GRADIENT_H

#include "models/regression/kernels/families.h"
#include "models/regression/kernels/panels.h"

INLINE void gradient_pass(size_t predictors, const Panels *data, size_t count, RowPoint *points) {
  const FamilyKernels *const family = kernels_for(data->family);
  Lanes *sums[MOST_PREDICTORS][MOST_POINTS];
  PanelCoefficients coefficients;
  Auxiliary auxiliary[MOST_POINTS];
  AuxiliarySlopes along_auxiliary[MOST_POINTS];
  for (size_t p = 0; p < count; p++) {
    Lanes *room = points[p].scratch;
    for (size_t k = 0; k < predictors; k++) {
      sums[k][p] = memset(room, 0, data->predictors[k].columns * sizeof(Lanes));
      room += data->predictors[k].columns;
    }
    gather_coefficients(data, points, p, (Real *)room, coefficients);
    find_auxiliary(data->family, points[p].auxiliary, &auxiliary[p]);
    memset(along_auxiliary[p], 0, auxiliary_count(data->family) * sizeof(Lanes));
  }
  for (size_t index = 0; index < data->panels; index++) {
    Pieces slopes;
    const Rows rows =
        panel_rows(predictors, data, index, count, points, coefficients, auxiliary, slopes);
    family->find_slopes(&rows, count, (Lanes *)slopes, along_auxiliary);
    const Lanes *panel = panel_at(data, index);
    for (size_t k = 0; k < predictors; k++) {
      replace_shifts(count, points, k, index, slopes[k]);
      add_panel_products(count, panel, data->predictors[k].columns, slopes[k], sums[k]);
      panel += data->predictors[k].columns * PANEL_VECTORS;
    }
  }
  for (size_t p = 0; p < count; p++) {
    for (size_t k = 0; k < predictors; k++) {
      for (size_t j = 0; j < data->predictors[k].count; j++) {
        points[p].gradient[k][j] = lanes_sum(sums[k][p][j]);
      }
    }
    sum_auxiliary_slopes(data->family, points[p].auxiliary, along_auxiliary[p],
                         points[p].auxiliary_gradient);
  }
}

KERNEL void row_gradients(const Panels *data, size_t count, RowPoint *points) {
  BY_PREDICTORS(gradient_pass, data, count, points);
}

#endif
