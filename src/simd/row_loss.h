// A regression's loss and its Hessian, in double precision.

// Stands for sum + product_sign() log(product), so that a whole pass takes one logarithm.
typedef struct {
  Lanes sum, product;
} Loss;

INLINE double product_sign(Family family) {
  return family == FAMILY_PROBIT ? -1 : 1;
}

// Rows of weight 1 have binomial responses of 0 or 1, so the logit and the probit need no power.
INLINE void add_panel_loss(Family family, Dispersion dispersion, const Lanes *y,
                           const Lanes *weights, const Lanes *eta, Loss *loss) {
  Lanes sum = lanes_of(0);
  if (weights || (family != FAMILY_LOGIT && family != FAMILY_PROBIT)) {
    for (size_t k = 0; k < PANEL_VECTORS; k++) {
      const Lanes weight = weights ? weights[k] : lanes_of(1);
      sum += weight * row_loss(family, dispersion, eta[k], y[k]);
    }
    loss->sum += sum;
    return;
  }
  Lanes product = lanes_of(1);
  for (size_t k = 0; k < PANEL_VECTORS; k++) {
    if (family == FAMILY_LOGIT) {
      sum += lanes_max(0, eta[k]) - y[k] * eta[k];
      product += product * lanes_exp(-lanes_abs(eta[k]));
    } else {
      const Lanes half_square = 0.5 * eta[k] * eta[k];
      const Lanes scaled = lanes_scaled_tail(lanes_abs(eta[k]));
      const Bits expected = (Bits)(eta[k] * (y[k] - 0.5) > 0);
      sum += lanes_select(expected, lanes_of(0), half_square);
      product *= lanes_select(expected, 1 - scaled * lanes_exp(-half_square), scaled);
    }
  }
  loss->product *= product;
  loss->sum += sum + product_sign(family) * lanes_take_exponent(&loss->product);
}

KERNEL void row_losses(const Panels *data, size_t count, RowPoint *points) {
  const Family family = data->family;
  const double *coefficients[MOST_POINTS];
  Dispersion dispersions[MOST_POINTS];
  Loss losses[MOST_POINTS];
  for (size_t p = 0; p < count; p++) {
    coefficients[p] = points[p].coefficients;
    losses[p] = (Loss){lanes_of(0), lanes_of(1)};
    dispersions[p] = dispersion_of(family, points[p].log_dispersion);
  }
  for (size_t index = 0; index < data->panels; index++) {
    const Lanes *const y = panel_response(data, index);
    const Lanes *const weights = panel_weights(data, index);
    Piece eta[MOST_POINTS];
    panel_predictors(count, panel_at(data, index), data->columns, coefficients, eta);
    for (size_t p = 0; p < count; p++) {
      WITH_CONSTANT_FAMILY(family, add_panel_loss, dispersions[p], y, weights, eta[p], &losses[p]);
    }
  }
  for (size_t p = 0; p < count; p++) {
    points[p].loss = lanes_sum(losses[p].sum + product_sign(family) * lanes_log(losses[p].product));
  }
}

KERNEL void panel_curvature(const Panels *data, size_t index, const RowPoint *point, size_t size,
                            size_t stride, double *out) {
  const Dispersion dispersion = dispersion_of(data->family, point->log_dispersion);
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
