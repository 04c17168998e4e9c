// A row's loss and its second derivative in each family, in double precision. The terms of the loss
// that hold only the dispersion are in targets/dispersion.h.

INLINE Lanes cloglog_loss(Lanes eta, Lanes y) {
  const Lanes m = lanes_exp(eta);
  const Lanes failure = lanes_exp(-m);
  const Bits rare = (Bits)(m < 1);
  const Lanes chance = lanes_select(rare, survival_ratio(m, failure), 1 - failure);
  return (1 - y) * m - y * (lanes_log(chance) + lanes_select(rare, eta, lanes_of(0)));
}

// For any response in its family's range.
INLINE Lanes row_loss(Family family, Dispersion dispersion, Lanes eta, Lanes y) {
  if (family == FAMILY_POISSON) {
    return lanes_exp(eta) - y * eta;
  }
  if (family == FAMILY_LOGIT) {
    return lanes_max(0, eta) - y * eta + lanes_log(1 + lanes_exp(-lanes_abs(eta)));
  }
  if (family == FAMILY_GAMMA) {
    return dispersion.value * (lanes_exp(y - eta) - 1 - (y - eta));
  }
  if (family == FAMILY_NEGATIVE_BINOMIAL) {
    const Lanes z = eta - dispersion.log;
    return dispersion.value * lanes_max(0, z) + y * lanes_max(0, -z) +
           (y + dispersion.value) * lanes_log(1 + lanes_exp(-lanes_abs(z)));
  }
  if (family == FAMILY_CLOGLOG) {
    return cloglog_loss(eta, y);
  }
  const Lanes half_square = 0.5 * eta * eta;
  const Lanes scaled = lanes_scaled_tail(lanes_abs(eta));
  const Lanes surprise = lanes_select((Bits)(eta > 0), 1 - y, y);
  return surprise * (half_square - lanes_log(scaled)) -
         (1 - surprise) * lanes_log(1 - scaled * lanes_exp(-half_square));
}

// Of a panel of rows with weight 1, whose binomial responses are 0 or 1. The logit and the probit
// then need one logarithm, of a product.
INLINE Lanes unweighted_loss(Family family, Dispersion dispersion, const Lanes *eta,
                             const Lanes *y) {
  Lanes sum = lanes_of(0);
  Lanes product = lanes_of(1);
  for (size_t k = 0; k < PANEL_VECTORS; k++) {
    if (family == FAMILY_LOGIT) {
      sum += lanes_max(0, eta[k]) - y[k] * eta[k];
      product += product * lanes_exp(-lanes_abs(eta[k]));
    } else if (family == FAMILY_PROBIT) {
      const Lanes half_square = 0.5 * eta[k] * eta[k];
      const Lanes scaled = lanes_scaled_tail(lanes_abs(eta[k]));
      const Bits expected = (Bits)(eta[k] * (y[k] - 0.5) > 0);
      sum += lanes_select(expected, lanes_of(0), half_square);
      product *= lanes_select(expected, 1 - scaled * lanes_exp(-half_square), scaled);
    } else {
      sum += row_loss(family, dispersion, eta[k], y[k]);
    }
  }
  if (family == FAMILY_LOGIT) {
    return sum + lanes_log(product);
  }
  if (family == FAMILY_PROBIT) {
    return sum - lanes_log(product);
  }
  return sum;
}

// In the linear predictor.
INLINE Lanes loss_curvature(Family family, Dispersion dispersion, Lanes eta, Lanes y) {
  if (family == FAMILY_POISSON) {
    return lanes_exp(eta);
  }
  if (family == FAMILY_GAMMA) {
    return dispersion.value * lanes_exp(y - eta);
  }
  if (family == FAMILY_CLOGLOG) {
    const Lanes m = lanes_exp(eta);
    const Lanes force = success_force(m);
    return (1 - y) * m + y * force * lanes_max(0, force + lanes_min(60, m) - 1);
  }
  if (family == FAMILY_PROBIT) {
    const Lanes t = lanes_abs(eta);
    const Lanes scaled = lanes_scaled_tail(t);
    const Lanes bell = lanes_exp(-0.5 * t * t);
    const Lanes steep = NORMAL_PEAK / scaled;
    const Lanes gentle = NORMAL_PEAK * bell / (1 - scaled * bell);
    const Lanes surprise = lanes_select((Bits)(eta > 0), 1 - y, y);
    return surprise * steep * (steep - t) + (1 - surprise) * gentle * (gentle + t);
  }
  // The negative binomial is a logit model with y + size trials.
  const Lanes odds = lanes_exp(-lanes_abs(eta - dispersion.log));
  const Lanes trials = (double)has_dispersion(family) * y + dispersion.value;
  return trials * odds / ((1 + odds) * (1 + odds));
}
