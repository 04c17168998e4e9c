// The loops over the draws of one row, for the family that register.h is registering. A linear
// predictor that is NaN stays so.

// `rows` has the row's response in all lanes, and room for one vector of draws.
INLINE Row OF_FAMILY(row_at)(const RowDraws *row, size_t index, const Lanes *draws, Rows rows,
                             Auxiliary *auxiliary) {
  for (size_t k = 0; k != FAMILY_AUXILIARY; k++) {
    auxiliary->value[k] = ((const Lanes *)row->auxiliary[k])[index];
    auxiliary->log[k] = ((const Lanes *)row->log_auxiliary[k])[index];
  }
#if FAMILY_VECTOR != NO_VECTOR
  for (size_t k = 0; k < auxiliary->count; k++) {
    auxiliary->vector[k] = ((const Lanes *)row->auxiliary[FAMILY_AUXILIARY + k])[index];
  }
#endif
  rows.eta = draws + index;
  return OF_FAMILY(row)(&rows, 0);
}

INLINE Lanes OF_FAMILY(log_likelihood)(const RowDraws *row, Row at) {
  const Terms terms = OF_FAMILY(terms)(at);
  Lanes value = row->constant - row->weight * terms.loss;
#if FAMILY_AUXILIARY
  const Lanes normaliser = OF_FAMILY(normaliser)(at);
  value += normaliser;
#endif
  return value;
}

INLINE Lanes OF_FAMILY(draw_outcomes)(const RowDraws *row, size_t index, Row at, Lanes means) {
  double (*const draw)(Generator *, Outcome) = OF_RESPONSE(random);
  double vector[MOST_VECTOR];
  Outcome outcome = {.weight = row->weight, .count = at.auxiliary->count, .vector = vector};
  for (size_t lane = 0; lane < LANES && index * LANES + lane < row->count; lane++) {
    outcome.mean = means[lane];
    outcome.eta = at.eta[lane];
    outcome.more = at.more[lane];
    outcome.second = at.second[lane];
    for (size_t k = 0; k != FAMILY_AUXILIARY; k++) {
      outcome.auxiliary[k] = at.auxiliary->value[k][lane];
    }
    for (size_t k = 0; k < outcome.count; k++) {
      vector[k] = at.auxiliary->vector[k][lane];
    }
    if (!isnan(outcome.eta)) {
      means[lane] = draw(row->generator, outcome);
    }
  }
  return means;
}

KERNEL void OF_FAMILY(predict)(const Family *family, const RowDraws *given, Quantity quantity,
                               double *numbers) {
  // A copy, which the stores cannot be taken to change.
  const RowDraws row = *given;
  Lanes *const draws = (Lanes *)numbers;
  Lanes response[MOST_RESPONSE_COLUMNS];
  response[0] = response[1] = lanes_of(0);
  for (size_t j = 0; j < family->response_columns; j++) {
    response[j] = lanes_of(row.response ? row.response[j * row.stride] : 0);
  }
  Auxiliary auxiliary;
  auxiliary.count = FAMILY_VECTOR == NO_VECTOR ? 0 : family->vector.coefficients.count;
  const Rows rows = {.count = 1, .y = response, .auxiliary = &auxiliary, .stride = 1};
  for (size_t i = 0; quantity != LINEAR_PREDICTOR && i * LANES < row.count; i++) {
    const Row at = OF_FAMILY(row_at)(&row, i, draws, rows, &auxiliary);
    Lanes value;
    if (quantity == LOG_LIKELIHOOD || quantity == LIKELIHOOD) {
      value = row.copies * OF_FAMILY(log_likelihood)(&row, at);
    } else {
      value = OF_FAMILY(mean)(at);
    }
    if (quantity == LIKELIHOOD) {
      value = lanes_unclamped_exp(value);
    } else if (quantity == OUTCOME) {
      value = OF_FAMILY(draw_outcomes)(&row, i, at, value);
    }
    draws[i] = lanes_select((Bits)(at.eta <= INFINITY), value, at.eta);
  }
}
