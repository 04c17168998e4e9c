// The passes that prepare a regression for subsampling, in double precision.
#ifndef PDMP_MODELS_REGRESSION_KERNELS_ROW_BOUNDS_H
#define PDMP_MODELS_REGRESSION_KERNELS_ROW_BOUNDS_H

#include "models/regression/kernels/families.h"
#include "models/regression/kernels/panels.h"
#include "simd/lane_arrays.h"

KERNEL void standardise(size_t n, double center, double factor, const double *x, double *out) {
  for (size_t i = 0; i < n / LANES; i++) {
    ((Lanes *)out)[i] = (lanes_load(x + i * LANES) - center) * factor;
  }
  for (size_t i = n - n % LANES; i < n; i++) {
    out[i] = (x[i] - center) * factor;
  }
}

KERNEL void row_bounds(const Panels *data, const double *coefficients, const Matrix *triangle,
                       double *lengths, double *envelopes) {
  for (size_t index = 0; index < data->panels; index++) {
    const Lanes *const panel = panel_at(data, index);
    const Lanes *const y = panel_response(data, index);
    Piece squares = {{0}};
    Piece product;
    for (size_t j = 0; j < triangle->columns; j++) {
      const double *const column = triangle->values + j * padded(triangle->rows);
      panel_predictors(1, panel, j + 1, &column, &product);
      UNROLLED
      for (size_t k = 0; k < PANEL_VECTORS; k++) {
        squares[k] += product[k] * product[k];
      }
    }
    panel_predictors(1, panel, data->columns, &coefficients, &product);
    for (size_t k = 0; k < PANEL_VECTORS; k++) {
      ((Lanes *)lengths)[index * PANEL_VECTORS + k] = lanes_sqrt(squares[k]);
    }
    kernels_for(data->family)
        ->find_envelopes(
            &(Rows){.count = PANEL_VECTORS, .eta = product, .y = y, .y_stride = PANEL_VECTORS},
            (Lanes *)envelopes + index * PANEL_VECTORS);
  }
}

#endif
