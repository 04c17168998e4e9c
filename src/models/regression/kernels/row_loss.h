// A regression's loss and its Hessian, in double precision.
#ifndef PDMP_MODELS_REGRESSION_KERNELS_ROW_LOSS_H
#define PDMP_MODELS_REGRESSION_KERNELS_ROW_LOSS_H

#include "models/regression/kernels/families.h"
#include "models/regression/kernels/panels.h"

KERNEL void row_losses(const Panels *data, size_t count, RowPoint *points) {
  const FamilyKernels *const family = kernels_for(data->family);
  PanelCoefficients coefficients;
  Auxiliary auxiliary[MOST_POINTS];
  Loss losses[MOST_POINTS];
  for (size_t p = 0; p < count; p++) {
    gather_coefficients(data, points, p, points[p].scratch, coefficients);
    losses[p] = (Loss){lanes_of(0), lanes_of(1)};
    find_auxiliary(data->family, points[p].auxiliary, &auxiliary[p]);
  }
  for (size_t index = 0; index < data->panels; index++) {
    Pieces eta;
    const Rows rows = panel_rows(data, index, count, points, coefficients, auxiliary, eta);
    family->add_losses(&rows, count, losses);
  }
  for (size_t p = 0; p < count; p++) {
    points[p].loss = lanes_sum(losses[p].sum + family->product_sign * lanes_log(losses[p].product));
  }
}

// Adds x' diag(curvature) x, for the first `size` columns x of a panel.
INLINE void add_weighted_squares(const Lanes *panel, size_t size, const Lanes *curvature,
                                 size_t stride, double *out) {
  for (size_t j = 0; j < size; j++) {
    Piece column;
    UNROLLED
    for (size_t k = 0; k < PANEL_VECTORS; k++) {
      column[k] = curvature[k] * panel[j * PANEL_VECTORS + k];
    }
    for (size_t i = 0; i <= j; i++) {
      Lanes sum = lanes_of(0);
      UNROLLED
      for (size_t k = 0; k < PANEL_VECTORS; k++) {
        sum += column[k] * panel[i * PANEL_VECTORS + k];
      }
      out[j * stride + i] += lanes_sum(sum);
    }
  }
}

KERNEL void panel_curvature(const Panels *data, size_t index, const RowPoint *point, size_t dim,
                            double *out) {
  Auxiliary auxiliary;
  find_auxiliary(data->family, point->auxiliary, &auxiliary);
  PanelCoefficients coefficients;
  gather_coefficients(data, point, 0, point->scratch, coefficients);
  Pieces curvatures;
  const Rows rows = panel_rows(data, index, 1, point, coefficients, &auxiliary, curvatures);
  kernels_for(data->family)->find_curvatures(&rows, (Lanes *)curvatures);
  const Lanes *panel = panel_at(data, index);
  for (size_t k = 0; k < data->family->predictor_count; k++) {
    const PanelPredictor predictor = data->predictors[k];
    add_weighted_squares(panel, predictor.count, curvatures[k][0], dim,
                         out + predictor.first * (dim + 1));
    panel += predictor.columns * PANEL_VECTORS;
  }
}

#endif
