// The gradient of a regression's loss in one pass: predictor, residual and X'residual by panels.
#ifndef find_slopes
#define find_slopes TYPED(find_slopes)
#endif

// Turns a panel's linear predictor into the slopes in it. Returns those in the dispersion.
INLINE Lanes find_slopes(Family family, Dispersion dispersion, const Lanes *y, const Lanes *weights,
                         Lanes *eta) {
  Lanes along_dispersion = lanes_of(0);
  for (size_t k = 0; k < PANEL_VECTORS; k++) {
    const Lanes weight = weights ? weights[k] : lanes_of(1);
    const Lanes slope = loss_slope(family, dispersion, eta[k], y[k]);
    if (has_dispersion(family)) {
      along_dispersion += weight * dispersion_slope(family, dispersion, eta[k], y[k], slope);
    }
    eta[k] = weight * slope;
  }
  return along_dispersion;
}

KERNEL void TYPED(row_gradients)(const Panels *data, size_t count, RowPoint *points) {
  const size_t columns = data->columns;
  const Family family = data->family;
  Lanes *sums[MOST_POINTS];
  const Real *coefficients[MOST_POINTS];
  Dispersion dispersions[MOST_POINTS];
  Lanes along_dispersion[MOST_POINTS] = {{0}};
  for (size_t p = 0; p < count; p++) {
    sums[p] = points[p].scratch;
    Real *const rounded = (Real *)(sums[p] + columns);
    for (size_t j = 0; j < columns; j++) {
      sums[p][j] = lanes_of(0);
      rounded[j] = (Real)points[p].coefficients[j];
    }
    coefficients[p] = rounded;
    dispersions[p] = dispersion_of(family, points[p].log_dispersion);
  }
  for (size_t index = 0; index < data->panels; index++) {
    const Lanes *const y = panel_response(data, index);
    const Lanes *const weights = panel_weights(data, index);
    Piece slopes[MOST_POINTS];
    panel_predictors(count, panel_at(data, index), columns, coefficients, slopes);
    for (size_t p = 0; p < count; p++) {
      along_dispersion[p] +=
          WITH_CONSTANT_FAMILY(family, find_slopes, dispersions[p], y, weights, slopes[p]);
    }
    add_panel_products(count, panel_at(data, index), columns, slopes, sums);
  }
  for (size_t p = 0; p < count; p++) {
    for (size_t j = 0; j < columns; j++) {
      points[p].gradient[j] = lanes_sum(sums[p][j]);
    }
    points[p].dispersion_gradient = lanes_sum(along_dispersion[p]);
  }
}
