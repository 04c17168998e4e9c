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
