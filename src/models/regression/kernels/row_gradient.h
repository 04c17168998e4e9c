// The gradient of a regression's loss in one pass: predictor, residual and X'residual by panels.
#ifndef PDMP_MODELS_REGRESSION_KERNELS_ROW_GRADIENT_H
#define PDMP_MODELS_REGRESSION_KERNELS_ROW_GRADIENT_H

#include "models/regression/kernels/families.h"
#include "models/regression/kernels/panels.h"

INLINE void gradient_pass(size_t predictors, const Panels *data, size_t count, RowPoint *points) {
  const FamilyKernels *const family = kernels_for(data->family);
  PassWork work;
  AuxiliarySlopes along_auxiliary[MOST_POINTS];
  begin_pass(data, count, points, &work);
  for (size_t p = 0; p < count; p++) {
    memset(work.sums[p], 0, data->slots * sizeof(Lanes));
    clear_auxiliary_slopes(data->family, points[p].scratch, &along_auxiliary[p]);
  }
  for (size_t index = 0; index < data->panels; index++) {
    const Rows rows = panel_rows(predictors, data, index, count, points, &work);
    family->find_slopes(&rows, count, (Lanes *)work.eta, along_auxiliary);
    for (size_t k = 0; k < predictors; k++) {
      const PanelPredictor *const own = &data->predictors[k];
      Lanes *sums[MOST_POINTS];
      for (size_t p = 0; p < count; p++) {
        sums[p] = work.sums[p] + own->slot;
      }
      if (own->is_shifted) {
        replace_shifts(count, points, k, index, work.eta[k]);
      }
      add_panel_products(count, columns_of(data, index, k), own->columns, work.eta[k], sums);
    }
  }
  for (size_t p = 0; p < count; p++) {
    for (size_t k = 0; k < predictors; k++) {
      const PanelPredictor own = data->predictors[k];
      for (size_t j = 0; j < own.count; j++) {
        points[p].gradient[own.first + j] = lanes_sum(work.sums[p][own.slot + j]);
      }
    }
    sum_auxiliary_slopes(data->family, points[p].x + points[p].auxiliary, points[p].scratch,
                         &along_auxiliary[p], points[p].gradient + points[p].auxiliary);
  }
}

KERNEL void row_gradients(const Panels *data, size_t count, RowPoint *points) {
  BY_PREDICTORS(gradient_pass, data, count, points);
}

#endif
