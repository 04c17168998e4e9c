// A regression's loss and its Hessian, in double precision.

INLINE Lanes panel_loss(Family family, Dispersion dispersion, const Lanes *y, const Lanes *weights,
                        const Lanes *eta) {
  if (!weights) {
    return unweighted_loss(family, dispersion, eta, y);
  }
  Lanes sum = lanes_of(0);
  for (size_t k = 0; k < PANEL_VECTORS; k++) {
    sum += weights[k] * row_loss(family, dispersion, eta[k], y[k]);
  }
  return sum;
}

KERNEL void row_losses(const Panels *data, size_t count, RowPoint *points) {
  const Family family = data->family;
  const double *coefficients[MOST_POINTS];
  Dispersion dispersions[MOST_POINTS];
  Lanes totals[MOST_POINTS] = {{0}};
  for (size_t p = 0; p < count; p++) {
    coefficients[p] = points[p].coefficients;
    dispersions[p] = dispersion_of(family, points[p].log_dispersion);
  }
  for (size_t index = 0; index < data->panels; index++) {
    const Lanes *const y = panel_response(data, index);
    const Lanes *const weights = panel_weights(data, index);
    Piece eta[MOST_POINTS];
    panel_predictors(count, panel_at(data, index), data->columns, coefficients, eta);
    for (size_t p = 0; p < count; p++) {
      totals[p] += WITH_CONSTANT_FAMILY(family, panel_loss, dispersions[p], y, weights, eta[p]);
    }
  }
  for (size_t p = 0; p < count; p++) {
    points[p].loss = lanes_sum(totals[p]);
  }
}

KERNEL void row_curvature(const Panels *data, const RowPoint *point, size_t size, size_t stride,
                          double *out) {
  const Dispersion dispersion = dispersion_of(data->family, point->log_dispersion);
  for (size_t index = 0; index < data->panels; index++) {
    const Lanes *const panel = panel_at(data, index);
    const Lanes *const y = panel_response(data, index);
    const Lanes *const weights = panel_weights(data, index);
    Piece curvature;
    panel_predictors(1, panel, data->columns, &point->coefficients, &curvature);
    for (size_t k = 0; k < PANEL_VECTORS; k++) {
      curvature[k] = loss_curvature(data->family, dispersion, curvature[k], y[k]);
      curvature[k] *= weights ? weights[k] : lanes_of(1);
    }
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
}
