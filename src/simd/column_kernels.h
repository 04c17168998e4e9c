// A regression's loss and its derivatives, from a linear predictor that is already there.

KERNEL double column_loss(Family family, size_t n, const double *eta, const double *y,
                          const double *weights) {
  Lanes total = lanes_of(0);
  for (size_t i = 0; i < vector_count(n); i++) {
    total += ((const Lanes *)weights)[i] *
             weighted_loss(family, ((const Lanes *)eta)[i], ((const Lanes *)y)[i]);
  }
  return lanes_sum(total);
}

KERNEL void column_derivatives(Family family, size_t n, const double *eta, const double *y,
                               const double *weights, double *slope, double *curvature) {
  for (size_t i = 0; i < vector_count(n); i++) {
    const Lanes predictor = ((const Lanes *)eta)[i];
    const Lanes response = ((const Lanes *)y)[i];
    const Lanes weight = ((const Lanes *)weights)[i];
    ((Lanes *)slope)[i] = weight * loss_slope(family, predictor, response);
    if (curvature) {
      ((Lanes *)curvature)[i] = weight * loss_curvature(family, predictor, response);
    }
  }
}
