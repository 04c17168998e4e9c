// The loops over the draws of one row, for the family that register.h is registering. A linear
// predictor that is NaN gives NaN.

// `rows` has the row's response in all lanes, and room for one vector of draws.
INLINE Row OF_FAMILY(row_at)(const RowDraws *row, size_t index, Rows rows, Auxiliary *auxiliary) {
  for (size_t k = 0; k != FAMILY_AUXILIARY; k++) {
    auxiliary->value[k] = ((const Lanes *)row->auxiliary[k])[index];
    auxiliary->log[k] = ((const Lanes *)row->log_auxiliary[k])[index];
  }
#ifdef FAMILY_CUTPOINTS
  for (size_t k = 0; k < auxiliary->count; k++) {
    auxiliary->cutpoints[k] = ((const Lanes *)row->auxiliary[FAMILY_AUXILIARY + k])[index];
  }
#endif
  Lanes eta[FAMILY_PREDICTORS];
  UNROLLED
  for (size_t k = 0; k < FAMILY_PREDICTORS; k++) {
    eta[k] = ((const Lanes *)row->eta[k])[index];
  }
  rows.eta = eta;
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
  double cutpoints[MOST_CUTPOINTS];
  Outcome outcome = {.weight = row->weight, .count = at.auxiliary->count, .cutpoints = cutpoints};
  for (size_t lane = 0; lane < LANES && index * LANES + lane < row->count; lane++) {
    outcome.mean = means[lane];
    bool known = true;
    UNROLLED
    for (size_t k = 0; k < FAMILY_PREDICTORS; k++) {
      outcome.eta[k] = at.eta[k][lane];
      known = known && !isnan(outcome.eta[k]);
    }
    outcome.more = at.more[lane];
    for (size_t k = 0; k != FAMILY_AUXILIARY; k++) {
      outcome.auxiliary[k] = at.auxiliary->value[k][lane];
    }
    for (size_t k = 0; k < outcome.count; k++) {
      cutpoints[k] = at.auxiliary->cutpoints[k][lane];
    }
    if (known) {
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
  Lanes response[FAMILY_COLUMNS];
  for (size_t j = 0; j < FAMILY_COLUMNS; j++) {
    response[j] = lanes_of(row.response ? row.response[j * row.stride] : 0);
  }
  Auxiliary auxiliary;
  auxiliary.count = 0;
#ifdef FAMILY_CUTPOINTS
  auxiliary.count = family->cutpoints.priors.count;
#endif
  (void)family;
  const Rows rows = {
      .count = 1, .y = response, .auxiliary = &auxiliary, .y_stride = 1, .eta_stride = 1};
  for (size_t i = 0; i * LANES < row.count; i++) {
    const Row at = OF_FAMILY(row_at)(&row, i, rows, &auxiliary);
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
    UNROLLED
    for (size_t k = 0; k < FAMILY_PREDICTORS; k++) {
      value = lanes_select((Bits)(at.eta[k] <= INFINITY), value, at.eta[k]);
    }
    draws[i] = value;
  }
}
