// A regression's loss and its Hessian, in double precision.
#ifndef PDMP_MODELS_REGRESSION_KERNELS_ROW_LOSS_H
#define PDMP_MODELS_REGRESSION_KERNELS_ROW_LOSS_H

#include "models/regression/kernels/families.h"
#include "models/regression/kernels/panels.h"

KERNEL void row_losses(const Panels *data, size_t count, RowPoint *points) {
  const FamilyKernels *const family = kernels_for(data->family);
  const double *coefficients[MOST_POINTS];
  Auxiliary auxiliary[MOST_POINTS];
  Loss losses[MOST_POINTS];
  for (size_t p = 0; p < count; p++) {
    coefficients[p] = points[p].coefficients;
    losses[p] = (Loss){lanes_of(0), lanes_of(1)};
    find_auxiliary(data->family, points[p].auxiliary, &auxiliary[p]);
  }
  for (size_t index = 0; index < data->panels; index++) {
    const Lanes *const y = panel_response(data, index);
    const Lanes *const weights = panel_weights(data, index);
    Piece eta[MOST_POINTS];
    panel_predictors(count, panel_at(data, index), data->columns, coefficients, eta);
    add_shifts(count, points, index, eta);
    const Rows rows = {PANEL_VECTORS, (const Lanes *)eta, y, weights, auxiliary, PANEL_VECTORS};
    family->add_losses(&rows, count, losses);
  }
  for (size_t p = 0; p < count; p++) {
    points[p].loss = lanes_sum(losses[p].sum + family->product_sign * lanes_log(losses[p].product));
  }
}

KERNEL void panel_curvature(const Panels *data, size_t index, const RowPoint *point, size_t size,
                            size_t stride, double *out) {
  Auxiliary auxiliary;
  find_auxiliary(data->family, point->auxiliary, &auxiliary);
  const Lanes *const panel = panel_at(data, index);
  const Lanes *const y = panel_response(data, index);
  const Lanes *const weights = panel_weights(data, index);
  Piece curvature;
  panel_predictors(1, panel, data->columns, &point->coefficients, &curvature);
  kernels_for(data->family)
      ->find_curvatures(&(Rows){PANEL_VECTORS, curvature, y, weights, &auxiliary, PANEL_VECTORS},
                        curvature);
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

#endif
