// A regression's loss and its derivatives, from a linear predictor that is already there.

KERNEL double column_loss(const Outcomes *outcomes, const double *eta, double log_dispersion) {
  const Family family = outcomes->family;
  const Dispersion dispersion = dispersion_of(family, log_dispersion);
  const Lanes *const y = (const Lanes *)outcomes->response;
  const Lanes *const weights = (const Lanes *)outcomes->weights;
  Lanes total = lanes_of(0);
  for (size_t i = 0; i < vector_count(outcomes->rows); i++) {
    total += weights[i] * row_loss(family, dispersion, ((const Lanes *)eta)[i], y[i]);
  }
  return lanes_sum(total);
}

KERNEL double column_derivatives(const Outcomes *outcomes, const double *eta, double log_dispersion,
                                 double *slopes, double *curvatures) {
  const Family family = outcomes->family;
  const Dispersion dispersion = dispersion_of(family, log_dispersion);
  Lanes along_dispersion = lanes_of(0);
  for (size_t i = 0; i < vector_count(outcomes->rows); i++) {
    const Lanes predictor = ((const Lanes *)eta)[i];
    const Lanes y = ((const Lanes *)outcomes->response)[i];
    const Lanes weight = ((const Lanes *)outcomes->weights)[i];
    const Lanes slope = loss_slope(family, dispersion, predictor, y);
    ((Lanes *)slopes)[i] = weight * slope;
    if (has_dispersion(family)) {
      along_dispersion += weight * dispersion_slope(family, dispersion, predictor, y, slope);
    }
    if (curvatures) {
      ((Lanes *)curvatures)[i] = weight * loss_curvature(family, dispersion, predictor, y);
    }
  }
  return lanes_sum(along_dispersion);
}
