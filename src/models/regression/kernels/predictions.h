// The draws of a regression's predictions, in double precision. A panel here holds draws of the
// coefficients, and the rows of the design are the points that share it.
#ifndef PDMP_MODELS_REGRESSION_KERNELS_PREDICTIONS_H
#define PDMP_MODELS_REGRESSION_KERNELS_PREDICTIONS_H

#include "models/regression/kernels/families.h"
#include "models/regression/kernels/panels.h"
#include "simd/lane_arrays.h"

KERNEL void draw_predictors(const Panels *draws, size_t rows, const double *design, size_t stride,
                            double *out) {
  const size_t columns = draws->columns;
  for (size_t index = 0; index < draws->panels; index++) {
    const Lanes *const panel = (const Lanes *)draws->values + index * columns * PANEL_VECTORS;
    for (size_t first = 0; first < rows; first += MOST_POINTS) {
      const size_t count = rows - first < MOST_POINTS ? rows - first : MOST_POINTS;
      const double *predictors[MOST_POINTS];
      for (size_t p = 0; p < count; p++) {
        predictors[p] = design + (first + p) * columns;
      }
      Piece eta[MOST_POINTS];
      panel_predictors(count, panel, columns, predictors, eta);
      for (size_t p = 0; p < count; p++) {
        memcpy(out + (first + p) * stride + index * PANEL_ROWS, eta[p], sizeof(Piece));
      }
    }
  }
}

KERNEL void add_effect(size_t n, double factor, const double *effect, double *eta) {
  for (size_t i = 0; i < n / LANES; i++) {
    ((Lanes *)eta)[i] =
        lanes_fma(lanes_of(factor), lanes_load(effect + i * LANES), ((Lanes *)eta)[i]);
  }
  for (size_t i = n - n % LANES; i < n; i++) {
    eta[i] += factor * effect[i];
  }
}

KERNEL void predict_row(const RowDraws *row, Quantity quantity, double *draws) {
  kernels_for(row->family)->predict(row, quantity, draws);
}

#endif
