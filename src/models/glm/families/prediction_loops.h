// The loops over the draws of one row, for the family that register.h is registering. A linear
// predictor that is NaN stays so.

INLINE Row OF_FAMILY(row_at)(const RowDraws *row, size_t index, Lanes eta, Auxiliary *auxiliary) {
  for (size_t k = 0; k != FAMILY_AUXILIARY; k++) {
    auxiliary->value[k] = ((const Lanes *)row->auxiliary[k])[index];
    auxiliary->log[k] = ((const Lanes *)row->log_auxiliary[k])[index];
  }
  return (Row){eta, lanes_of(row->response), auxiliary};
}

INLINE void OF_FAMILY(find_log_likelihoods)(const RowDraws *row, Lanes *draws) {
  Auxiliary auxiliary;
  for (size_t i = 0; i * LANES < row->count; i++) {
    const Row at = OF_FAMILY(row_at)(row, i, draws[i], &auxiliary);
    const Lanes loss = OF_FAMILY(loss)(at);
    Lanes value = row->constant - row->weight * loss;
#if FAMILY_AUXILIARY
    const Lanes normaliser = OF_FAMILY(normaliser)(at);
    value += normaliser;
#endif
    draws[i] = lanes_select((Bits)(at.eta <= INFINITY), row->copies * value, at.eta);
  }
}

INLINE void OF_FAMILY(find_means)(const RowDraws *row, Lanes *draws) {
  Auxiliary auxiliary;
  for (size_t i = 0; i * LANES < row->count; i++) {
    const Lanes mean = OF_FAMILY(mean)(OF_FAMILY(row_at)(row, i, draws[i], &auxiliary));
    draws[i] = lanes_select((Bits)(draws[i] <= INFINITY), mean, draws[i]);
  }
}

INLINE void OF_FAMILY(draw_outcomes)(const RowDraws *row, double *means) {
  double (*const draw)(Generator *, Outcome) = OF_RESPONSE(random);
  Outcome outcome = {.weight = row->weight};
  for (size_t i = 0; i < row->count; i++) {
    outcome.mean = means[i];
    for (size_t k = 0; k != FAMILY_AUXILIARY; k++) {
      outcome.auxiliary[k] = row->auxiliary[k][i];
    }
    if (!isnan(outcome.mean)) {
      means[i] = draw(row->generator, outcome);
    }
  }
}

KERNEL void OF_FAMILY(predict)(const RowDraws *given, Quantity quantity, double *draws) {
  // A copy, which the stores cannot be taken to change.
  const RowDraws row = *given;
  if (quantity == LOG_LIKELIHOOD) {
    OF_FAMILY(find_log_likelihoods)(&row, (Lanes *)draws);
  } else if (quantity != LINEAR_PREDICTOR) {
    OF_FAMILY(find_means)(&row, (Lanes *)draws);
  }
  if (quantity == OUTCOME) {
    OF_FAMILY(draw_outcomes)(&row, draws);
  }
}
