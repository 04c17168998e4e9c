// The passes that prepare a regression for subsampling, in double precision.

KERNEL void standardise(size_t n, double center, double factor, const double *x, double *out) {
  for (size_t i = 0; i < n / LANES; i++) {
    ((Lanes *)out)[i] = (lanes_load(x + i * LANES) - center) * factor;
  }
  for (size_t i = n - n % LANES; i < n; i++) {
    out[i] = (x[i] - center) * factor;
  }
}

// For the probit link, the third derivative of -log(pnorm(s)) is at most 359.01 exp(-3 s) in size.
// Under the cloglog link it is at most exp(eta), or half that for a success. For the others it is
// at most the second, whose logarithm has a slope of at most 1.
INLINE Lanes third_derivative_envelope(Family family, Lanes eta, Lanes y) {
  if (family == FAMILY_CLOGLOG) {
    return (1 - 0.5 * y) * lanes_exp(eta);
  }
  if (family != FAMILY_PROBIT) {
    return loss_curvature(family, dispersion_of(family, 0), eta, y);
  }
  const Lanes odds = lanes_exp(lanes_min(600, 3 * eta));
  return 360 * (y / odds + (1 - y) * odds);
}

KERNEL void row_survey(const Panels *data, const double *coefficients, const Matrix *triangle,
                       double *lengths, double *envelopes) {
  for (size_t index = 0; index < data->panels; index++) {
    const Lanes *const panel = panel_at(data, index);
    const Lanes *const y = panel_response(data, index);
    Piece squares = {{0}};
    Piece product;
    for (size_t j = 0; j < triangle->columns; j++) {
      const double *const column = triangle->values + j * padded(triangle->rows);
      panel_predictors(1, panel, j + 1, &column, &product);
      UNROLLED
      for (size_t k = 0; k < PANEL_VECTORS; k++) {
        squares[k] += product[k] * product[k];
      }
    }
    panel_predictors(1, panel, data->columns, &coefficients, &product);
    for (size_t k = 0; k < PANEL_VECTORS; k++) {
      const size_t at = index * PANEL_VECTORS + k;
      ((Lanes *)lengths)[at] = lanes_sqrt(squares[k]);
      ((Lanes *)envelopes)[at] = third_derivative_envelope(data->family, product[k], y[k]);
    }
  }
}
