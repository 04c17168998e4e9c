// A regression's loss and its Hessian, in double precision.

// The loss of a row with any response in its family's range.
INLINE Lanes weighted_loss(Family family, Lanes eta, Lanes y) {
  if (family == FAMILY_POISSON) {
    return lanes_exp(eta) - y * eta;
  }
  if (family == FAMILY_LOGIT) {
    return lanes_max(0, eta) - y * eta + lanes_log(1 + lanes_exp(-lanes_abs(eta)));
  }
  const Lanes half_square = 0.5 * eta * eta;
  const Lanes scaled = lanes_scaled_tail(lanes_abs(eta));
  const Lanes surprise = lanes_select((Bits)(eta > 0), 1 - y, y);
  return surprise * (half_square - lanes_log(scaled)) -
         (1 - surprise) * lanes_log(1 - scaled * lanes_exp(-half_square));
}

// The loss of a panel of rows with weight 1, which for the binomial families have response 0 or 1.
// Their logarithms are taken once, of a product.
INLINE Lanes unweighted_loss(Family family, const Lanes eta[PANEL_VECTORS], const Lanes *y) {
  Lanes sum = lanes_of(0);
  Lanes product = lanes_of(1);
  UNROLLED
  for (size_t k = 0; k < PANEL_VECTORS; k++) {
    if (family == FAMILY_POISSON) {
      sum += weighted_loss(family, eta[k], y[k]);
    } else if (family == FAMILY_LOGIT) {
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
  if (family == FAMILY_POISSON) {
    return sum;
  }
  return family == FAMILY_LOGIT ? sum + lanes_log(product) : sum - lanes_log(product);
}

INLINE double total_loss(Family family, const Panels *data, const double *coefficients) {
  Lanes total = lanes_of(0);
  for (size_t index = 0; index < data->panels; index++) {
    const Lanes *const y = panel_response(data, index);
    const Lanes *const weights = panel_weights(data, index);
    Lanes eta[PANEL_VECTORS];
    panel_predictor(panel_at(data, index), data->columns, coefficients, eta);
    if (weights) {
      UNROLLED
      for (size_t k = 0; k < PANEL_VECTORS; k++) {
        total += weights[k] * weighted_loss(family, eta[k], y[k]);
      }
    } else {
      total += unweighted_loss(family, eta, y);
    }
  }
  return lanes_sum(total);
}

KERNEL double row_loss(const Panels *data, const double *coefficients) {
  if (data->family == FAMILY_LOGIT) {
    return total_loss(FAMILY_LOGIT, data, coefficients);
  }
  if (data->family == FAMILY_PROBIT) {
    return total_loss(FAMILY_PROBIT, data, coefficients);
  }
  return total_loss(FAMILY_POISSON, data, coefficients);
}

// The second derivative of a row's loss in its linear predictor.
INLINE Lanes loss_curvature(Family family, Lanes eta, Lanes y) {
  const Lanes t = lanes_abs(eta);
  if (family == FAMILY_POISSON) {
    return lanes_exp(eta);
  }
  if (family == FAMILY_LOGIT) {
    const Lanes odds = lanes_exp(-t);
    return odds / ((1 + odds) * (1 + odds));
  }
  const Lanes scaled = lanes_scaled_tail(t);
  const Lanes bell = lanes_exp(-0.5 * t * t);
  const Lanes steep = NORMAL_PEAK / scaled;
  const Lanes gentle = NORMAL_PEAK * bell / (1 - scaled * bell);
  const Lanes surprise = lanes_select((Bits)(eta > 0), 1 - y, y);
  return surprise * steep * (steep - t) + (1 - surprise) * gentle * (gentle + t);
}

KERNEL void row_curvature(const Panels *data, const double *coefficients, size_t size,
                          double *out) {
  for (size_t index = 0; index < data->panels; index++) {
    const Lanes *const panel = panel_at(data, index);
    const Lanes *const y = panel_response(data, index);
    const Lanes *const weights = panel_weights(data, index);
    Lanes curvature[PANEL_VECTORS];
    panel_predictor(panel, data->columns, coefficients, curvature);
    UNROLLED
    for (size_t k = 0; k < PANEL_VECTORS; k++) {
      curvature[k] = loss_curvature(data->family, curvature[k], y[k]);
      curvature[k] *= weights ? weights[k] : lanes_of(1);
    }
    for (size_t j = 0; j < size; j++) {
      Lanes column[PANEL_VECTORS];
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
        out[j * size + i] += lanes_sum(sum);
      }
    }
  }
}
