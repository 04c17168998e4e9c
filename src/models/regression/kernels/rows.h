// A family's loss and its derivatives in double precision, on rows in panels and on rows in
// columns. The gradient on panels, which has both precisions, is in row_gradient.h.
#ifndef PDMP_MODELS_REGRESSION_KERNELS_ROWS_H
#define PDMP_MODELS_REGRESSION_KERNELS_ROWS_H

#include "models/regression/kernels/families.h"
#include "models/regression/kernels/panels.h"
#include "simd/lane_arrays.h"

INLINE void loss_pass(size_t predictors, const Panels *data, size_t count, RowPoint *points) {
  const FamilyKernels *const family = kernels_for(data->family);
  PassWork work;
  Loss losses[MOST_POINTS];
  begin_pass(data, count, points, &work);
  for (size_t p = 0; p < count; p++) {
    losses[p] = (Loss){lanes_of(0), lanes_of(1)};
  }
  for (size_t index = 0; index < data->panels; index++) {
    const Rows rows = panel_rows(predictors, data, index, count, points, &work);
    family->add_losses(&rows, count, losses);
  }
  for (size_t p = 0; p < count; p++) {
    points[p].loss = lanes_sum(losses[p].sum + family->product_sign * lanes_log(losses[p].product));
  }
}

KERNEL void row_losses(const Panels *data, size_t count, RowPoint *points) {
  BY_PREDICTORS(loss_pass, data, count, points);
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
  PassWork work;
  begin_pass(data, 1, point, &work);
  const Rows rows = panel_rows(data->family->predictor_count, data, index, 1, point, &work);
  kernels_for(data->family)->find_curvatures(&rows, (Lanes *)work.eta);
  for (size_t k = 0; k < data->family->predictor_count; k++) {
    const PanelPredictor predictor = data->predictors[k];
    add_weighted_squares(columns_of(data, index, k), predictor.count, work.eta[k][0], dim,
                         out + predictor.first * (dim + 1));
  }
}

KERNEL void standardise(size_t n, double center, double factor, const double *x, double *out) {
  for (size_t i = 0; i < n / LANES; i++) {
    ((Lanes *)out)[i] = (lanes_load(x + i * LANES) - center) * factor;
  }
  for (size_t i = n - n % LANES; i < n; i++) {
    out[i] = (x[i] - center) * factor;
  }
}

KERNEL void row_bounds(const Panels *data, const RowPoint *point, const Matrix *triangle,
                       double *lengths, double *envelopes) {
  PassWork work;
  begin_pass(data, 1, point, &work);
  for (size_t index = 0; index < data->panels; index++) {
    Piece squares = {{0}};
    Piece product;
    for (size_t j = 0; j < triangle->columns; j++) {
      const double *const column = triangle->values + j * padded(triangle->rows);
      panel_predictors(1, panel_at(data, index), j + 1, &column, &product);
      UNROLLED
      for (size_t k = 0; k < PANEL_VECTORS; k++) {
        squares[k] += product[k] * product[k];
      }
    }
    for (size_t k = 0; k < PANEL_VECTORS; k++) {
      ((Lanes *)lengths)[index * PANEL_VECTORS + k] = lanes_sqrt(squares[k]);
    }
    const Rows rows = panel_rows(1, data, index, 1, point, &work);
    kernels_for(data->family)->find_envelopes(&rows, (Lanes *)envelopes + index * PANEL_VECTORS);
  }
}

INLINE Rows all_rows(const Outcomes *outcomes, const double *eta, const double *u, void *scratch,
                     Auxiliary *auxiliary) {
  find_auxiliary(outcomes->family, u, scratch, auxiliary);
  const size_t stride = padded(outcomes->rows) / LANES;
  return (Rows){outcomes->family,
                vector_count(outcomes->rows),
                (const Lanes *)eta,
                (const Lanes *)outcomes->response,
                (const Lanes *)outcomes->weights,
                auxiliary,
                stride,
                stride};
}

KERNEL double column_loss(const Outcomes *outcomes, const double *eta, const double *u,
                          void *scratch) {
  Auxiliary auxiliary;
  const Rows rows = all_rows(outcomes, eta, u, scratch, &auxiliary);
  Loss loss = {lanes_of(0), lanes_of(1)};
  kernels_for(outcomes->family)->add_losses(&rows, 1, &loss);
  return lanes_sum(loss.sum);
}

KERNEL void column_derivatives(const Outcomes *outcomes, const double *eta, const double *u,
                               void *scratch, double *slopes, double *curvatures,
                               double *auxiliary_gradient) {
  const FamilyKernels *const family = kernels_for(outcomes->family);
  Auxiliary auxiliary;
  const Rows rows = all_rows(outcomes, eta, u, scratch, &auxiliary);
  AuxiliarySlopes along_auxiliary;
  clear_auxiliary_slopes(outcomes->family, scratch, &along_auxiliary);
  family->find_slopes(&rows, 1, (Lanes *)slopes, &along_auxiliary);
  sum_auxiliary_slopes(outcomes->family, u, scratch, &along_auxiliary, auxiliary_gradient);
  if (curvatures) {
    family->find_curvatures(&rows, (Lanes *)curvatures);
  }
}

// It leaves out the constant log(2 pi) / 2 of each log gamma.
KERNEL double log_gamma_sum(size_t n, const double *values, const double *weights, double shift,
                            bool derivative) {
  Lanes sum = lanes_of(0);
  for (size_t i = 0; i < vector_count(n); i++) {
    const Lanes x = lanes_max(0.5, ((const Lanes *)values)[i] + shift);
    sum += ((const Lanes *)weights)[i] * (derivative ? lanes_digamma(x) : lanes_log_gamma(x));
  }
  return lanes_sum(sum);
}

#endif
