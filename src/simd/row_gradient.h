// The gradient of a regression's loss in one pass: predictor, residual and X'residual by panels.
#ifndef panel_at
#define panel_at TYPED(panel_at)
#define panel_response TYPED(panel_response)
#define panel_weights TYPED(panel_weights)
#define panel_predictor TYPED(panel_predictor)
#define loss_slope TYPED(loss_slope)
#define add_gradient TYPED(add_gradient)
#define NORMAL_PEAK 0.3989422804014327
#endif

INLINE const Lanes *panel_at(const Panels *data, size_t index) {
  const size_t width = data->columns + 1 + data->weighted;
  return (const Lanes *)data->values + index * width * PANEL_VECTORS;
}

INLINE const Lanes *panel_response(const Panels *data, size_t index) {
  return panel_at(data, index) + data->columns * PANEL_VECTORS;
}

// NULL when every row has weight 1.
INLINE const Lanes *panel_weights(const Panels *data, size_t index) {
  if (data->weighted) {
    return panel_response(data, index) + PANEL_VECTORS;
  }
  return index + 1 == data->panels ? data->last_weights : NULL;
}

INLINE void panel_predictor(const Lanes *panel, size_t columns, const Real *coefficients,
                            Lanes eta[PANEL_VECTORS]) {
  UNROLLED
  for (size_t k = 0; k < PANEL_VECTORS; k++) {
    eta[k] = lanes_of(0);
  }
  for (size_t j = 0; j < columns; j++) {
    UNROLLED
    for (size_t k = 0; k < PANEL_VECTORS; k++) {
      eta[k] += panel[j * PANEL_VECTORS + k] * coefficients[j];
    }
  }
}

// The derivative of a row's loss in its linear predictor.
INLINE Lanes loss_slope(Family family, Lanes eta, Lanes y) {
  if (family == FAMILY_LOGIT) {
    return 1 / (1 + lanes_exp(-eta)) - y;
  }
  if (family == FAMILY_POISSON) {
    return lanes_exp(eta) - y;
  }
  const Lanes scaled = lanes_scaled_tail(lanes_abs(eta));
  const Lanes tail = scaled * lanes_exp(eta * eta * (Real)-0.5);
  const Lanes residual = lanes_select((Bits)(eta > 0), 1 - y - tail, tail - y);
  return (Real)NORMAL_PEAK * residual / (scaled * (1 - tail));
}

INLINE void add_gradient(Family family, const Panels *data, const Real *coefficients, Lanes *sums) {
  const size_t columns = data->columns;
  for (size_t index = 0; index < data->panels; index++) {
    const Lanes *const panel = panel_at(data, index);
    const Lanes *const y = panel_response(data, index);
    const Lanes *const weights = panel_weights(data, index);
    Lanes slope[PANEL_VECTORS];
    panel_predictor(panel, columns, coefficients, slope);
    UNROLLED
    for (size_t k = 0; k < PANEL_VECTORS; k++) {
      slope[k] = loss_slope(family, slope[k], y[k]);
    }
    if (weights) {
      UNROLLED
      for (size_t k = 0; k < PANEL_VECTORS; k++) {
        slope[k] *= weights[k];
      }
    }
    for (size_t j = 0; j < columns; j++) {
      Lanes sum = sums[j];
      UNROLLED
      for (size_t k = 0; k < PANEL_VECTORS; k++) {
        sum += panel[j * PANEL_VECTORS + k] * slope[k];
      }
      sums[j] = sum;
    }
  }
}

KERNEL void TYPED(row_gradient)(const Panels *data, const double *coefficients, void *scratch,
                                double *out) {
  const size_t columns = data->columns;
  Lanes *const sums = scratch;
  Real *const rounded = (Real *)(sums + columns);
  for (size_t j = 0; j < columns; j++) {
    sums[j] = lanes_of(0);
    rounded[j] = (Real)coefficients[j];
  }
  // A constant family gives each its own loop, free of branches.
  if (data->family == FAMILY_LOGIT) {
    add_gradient(FAMILY_LOGIT, data, rounded, sums);
  } else if (data->family == FAMILY_PROBIT) {
    add_gradient(FAMILY_PROBIT, data, rounded, sums);
  } else {
    add_gradient(FAMILY_POISSON, data, rounded, sums);
  }
  for (size_t j = 0; j < columns; j++) {
    out[j] = lanes_sum(sums[j]);
  }
}
