// The FamilyKernels of the family that register.h is registering. A missing function of the
// distribution is an error in every compiler, because of its result's type or of parentheses.
#ifndef DISTRIBUTION_POSITIVES
#define DISTRIBUTION_POSITIVES 0
#endif
#ifndef DISTRIBUTION_COLUMNS
#define DISTRIBUTION_COLUMNS 1
#endif
#ifndef FAMILY_FORM
#define FAMILY_FORM plain
#endif
#ifndef FAMILY_PREDICTORS
#define FAMILY_PREDICTORS 1
#endif
#ifndef FAMILY_GIVEN
#define FAMILY_GIVEN 0
#endif
#ifndef FAMILY_MORE_COLUMNS
#define FAMILY_MORE_COLUMNS 0
#endif
#define FAMILY_POSITIVES (DISTRIBUTION_POSITIVES - FAMILY_GIVEN)
#define FAMILY_COLUMNS (DISTRIBUTION_COLUMNS + FAMILY_GIVEN + FAMILY_MORE_COLUMNS)

_Static_assert(DISTRIBUTION_POSITIVES <= MOST_POSITIVE, "Raise MOST_POSITIVE.");
_Static_assert(FAMILY_PREDICTORS <= MOST_OWN_PREDICTORS, "Raise MOST_OWN_PREDICTORS.");
_Static_assert(FAMILY_COLUMNS <= MOST_COLUMNS, "Raise MOST_COLUMNS.");

// The compiler drops those parts of the Row and of its Terms that a loop does not use.
INLINE Row OF_FAMILY(row)(const Rows *rows, size_t i) {
  Row row = {.at = {.y = rows->y[i], .location = rows->eta[i]},
             .vector = &rows->family->vector,
             .auxiliary = rows->auxiliary};
  UNROLLED
  for (size_t k = 0; k < FAMILY_PREDICTORS; k++) {
    row.eta[k] = rows->eta[k * rows->eta_stride + i];
  }
  UNROLLED
  for (size_t j = 0; j < FAMILY_COLUMNS; j++) {
    row.columns[j] = rows->y[j * rows->y_stride + i];
  }
  UNROLLED
  for (size_t k = 0; k != FAMILY_POSITIVES; k++) {
    const size_t predictor = rows->family->predictor_of[k];
    if (predictor > 0) {
      set_positive(&row.at, k, rows->eta[predictor * rows->eta_stride + i]);
    } else {
      row.at.positive[k] = row.auxiliary->value[k];
      row.at.log_positive[k] = row.auxiliary->log[k];
      row.at.inverse_positive[k] = row.auxiliary->inverse[k];
    }
  }
#if DISTRIBUTION_COLUMNS >= 2
  row.at.more = row.columns[1];
#endif
#if DISTRIBUTION_COLUMNS == 3
  row.at.entry = row.columns[2];
#endif
#if FAMILY_GIVEN
  set_positive(&row.at, FAMILY_POSITIVES, row.columns[DISTRIBUTION_COLUMNS]);
#endif
  return row;
}

INLINE Terms OF_FAMILY(terms)(Row row) {
  return OF_FORM(terms)(row);
}

INLINE Lanes OF_FAMILY(share)(Row row) {
#ifdef FAMILY_SHARE
  return row.columns[FAMILY_SHARE];
#else
  (void)row;
  return lanes_of(1);
#endif
}

// A pass needs it only for a parameter that has a predictor. R sums those of the constants.
INLINE Density OF_FAMILY(row_normaliser)(Row row, size_t k) {
#ifdef DISTRIBUTION_NORMALISER
  Density part = (DISTRIBUTION_NORMALISER)(row.at, k);
#else
  Density part = {.loss = lanes_of(0)};
#endif
  part.loss *= OF_FAMILY(share)(row);
  part.along[k] *= OF_FAMILY(share)(row);
  return part;
}

KERNEL void OF_FAMILY(find_slopes)(const Rows *given, size_t points, Lanes *out,
                                   AuxiliarySlopes *along_auxiliary) {
  // A copy, which the stores cannot be taken to change.
  Rows rows = *given;
  for (size_t p = 0; p < points; p++, rows.eta += rows.count, rows.auxiliary++, out += rows.count) {
    Lanes sums[FAMILY_POSITIVES + 1] = {{0}};
    for (size_t i = 0; i < rows.count; i++) {
      const Lanes weight = rows.weights ? rows.weights[i] : lanes_of(1);
      const Row row = OF_FAMILY(row)(&rows, i);
      const Terms terms = OF_FAMILY(terms)(row);
      UNROLLED
      for (size_t k = 0; k != FAMILY_POSITIVES; k++) {
        const size_t predictor = rows.family->predictor_of[k];
        if (predictor > 0) {
          out[predictor * rows.eta_stride + i] =
              weight * (terms.along[k] + OF_FAMILY(row_normaliser)(row, k).along[k]);
        } else {
          sums[k] += weight * terms.along[k];
        }
      }
#ifdef FAMILY_VECTOR
      OF_FORM(add_entry_slopes)(row, terms, weight, along_auxiliary[p].entries);
#endif
      UNROLLED
      for (size_t k = 0; k < FAMILY_PREDICTORS; k++) {
        out[k * rows.eta_stride + i] = weight * terms.slope[k];
      }
    }
    for (size_t k = 0; k != FAMILY_POSITIVES; k++) {
      along_auxiliary[p].positive[k] += sums[k];
    }
  }
}

#if REAL_BITS == 64
KERNEL void OF_FAMILY(add_losses)(const Rows *given, size_t points, Loss *loss) {
  Rows rows = *given;
  for (size_t p = 0; p < points; p++, rows.eta += rows.count, rows.auxiliary++, loss++) {
    Loss part = {lanes_of(0), lanes_of(1)};
#ifdef FAMILY_PRODUCT_SIGN
    if (!rows.weights) {
      for (size_t i = 0; i < rows.count; i++) {
        part = OF_FAMILY(add_binary_loss)(OF_FAMILY(row)(&rows, i).at, part);
      }
      loss->product *= part.product;
      loss->sum += part.sum + (double)FAMILY_PRODUCT_SIGN * lanes_take_exponent(&loss->product);
      continue;
    }
#endif
    for (size_t i = 0; i < rows.count; i++) {
      const Lanes weight = rows.weights ? rows.weights[i] : lanes_of(1);
      const Row row = OF_FAMILY(row)(&rows, i);
      Lanes own = OF_FAMILY(terms)(row).loss;
      UNROLLED
      for (size_t k = 0; k != FAMILY_POSITIVES; k++) {
        if (rows.family->predictor_of[k] > 0) {
          own += OF_FAMILY(row_normaliser)(row, k).loss;
        }
      }
      part.sum += weight * own;
    }
    loss->sum += part.sum;
  }
}

KERNEL void OF_FAMILY(find_curvatures)(const Rows *rows, Lanes *out) {
  for (size_t i = 0; i < rows->count; i++) {
    const Terms terms = OF_FAMILY(terms)(OF_FAMILY(row)(rows, i));
    const Lanes weight = rows->weights ? rows->weights[i] : lanes_of(1);
    UNROLLED
    for (size_t k = 0; k < FAMILY_PREDICTORS; k++) {
      out[k * rows->eta_stride + i] = weight * terms.curvature[k];
    }
    UNROLLED
    for (size_t k = 0; k != FAMILY_POSITIVES; k++) {
      if (rows->family->predictor_of[k] > 0) {
        out[rows->family->predictor_of[k] * rows->eta_stride + i] = weight * terms.information[k];
      }
    }
  }
}

#ifdef FAMILY_SUBSAMPLES
KERNEL void OF_FAMILY(find_envelopes)(const Rows *rows, Lanes *out) {
  for (size_t i = 0; i < rows->count; i++) {
    out[i] = OF_FAMILY(envelope)(OF_FAMILY(row)(rows, i).at);
  }
}
#endif

// Vector `index` of the draws of one row.
INLINE Row OF_FAMILY(row_of_draws)(const RowDraws *row, size_t index, const Lanes *response,
                                   Auxiliary *auxiliary) {
  for (size_t k = 0; k != FAMILY_POSITIVES; k++) {
    if (row->positive[k]) {
      auxiliary->value[k] = ((const Lanes *)row->positive[k])[index];
      auxiliary->log[k] = ((const Lanes *)row->log_positive[k])[index];
      auxiliary->inverse[k] = 1 / auxiliary->value[k];
    }
  }
  auxiliary->entries = (const Lanes *)row->entries + index;
  auxiliary->stride = row->draw_stride / LANES;
  return OF_FAMILY(row)(&(Rows){row->family, 1, (const Lanes *)row->eta + index, response, NULL,
                                auxiliary, 1, row->eta_stride / LANES},
                        0);
}

INLINE Lanes OF_FAMILY(log_likelihood)(const RowDraws *draws, Row row) {
  Lanes value =
      draws->constant * OF_FAMILY(share)(row) - draws->weight * OF_FAMILY(terms)(row).loss;
  UNROLLED
  for (size_t k = 0; k != DISTRIBUTION_POSITIVES; k++) {
    value -= OF_FAMILY(row_normaliser)(row, k).loss;
  }
  return value * draws->copies;
}

// Each group of quantities has a loop of its own, which computes nothing for the others.
INLINE void OF_FAMILY(find_likelihoods)(const RowDraws *draws, const Lanes *response, bool as_log,
                                        Lanes *out) {
  Auxiliary auxiliary = {.stride = 0};
  for (size_t i = 0; i * LANES < draws->count; i++) {
    const Lanes value =
        OF_FAMILY(log_likelihood)(draws, OF_FAMILY(row_of_draws)(draws, i, response, &auxiliary));
    out[i] = unless_missing(draws, i, as_log ? value : lanes_unclamped_exp(value));
  }
}

// Of the draws from vector `first` on.
INLINE void OF_FAMILY(find_outcomes)(const RowDraws *draws, size_t first, Quantity quantity,
                                     DrawArguments *at, Lanes *out) {
#ifdef FAMILY_TIMES
  if (quantity != OUTCOME) {
    for (size_t i = 0; i < at->count; i++) {
      const double extra =
          quantity == LATER_MEDIAN ? log(2) : stream_exponential(&at->generator->stream);
      const double positive = DISTRIBUTION_POSITIVES > 0 ? ((const double *)at->positive[0])[i] : 0;
      ((double *)out)[i] = OF_FORM(time_after)(draws, first * LANES + i, positive, extra);
    }
    return;
  }
#endif
  (void)draws;
  (void)first;
  (void)quantity;
  OF_FORM(random)(draws, first, at, out);
}

// The means, or the outcomes that go with them, of at most DRAWS_AT_ONCE draws from vector `first`
// on. An outcome is NaN where its mean is.
INLINE void OF_FAMILY(predict_some)(const RowDraws *draws, size_t first, const Lanes *response,
                                    Quantity quantity, Lanes *out) {
  DrawArguments at;
  at.count = smaller(draws->count - first * LANES, DRAWS_AT_ONCE);
  at.vectors = divide_up(at.count, LANES);
  at.weight = draws->weight;
  at.generator = draws->generator;
  Auxiliary auxiliary = {.stride = 0};
  Lanes means[DRAW_VECTORS];
  for (size_t i = 0; i < at.vectors; i++) {
    const Row row = OF_FAMILY(row_of_draws)(draws, first + i, response, &auxiliary);
#ifdef FAMILY_TIMES
    const Lanes mean =
        quantity == RESTRICTED_MEAN ? OF_FORM(restricted_mean)(row) : OF_FORM(mean)(row);
#else
    const Lanes mean = OF_FORM(mean)(row);
#endif
    means[i] = at.mean[i] = unless_missing(draws, first + i, mean);
    at.location[i] = row.at.location;
    UNROLLED
    for (size_t k = 0; k != DISTRIBUTION_POSITIVES; k++) {
      at.positive[k][i] = row.at.positive[k];
    }
  }
  if (quantity == MEAN || quantity == RESTRICTED_MEAN) {
    memcpy(out, means, at.vectors * sizeof(Lanes));
    return;
  }
  OF_FAMILY(find_outcomes)(draws, first, quantity, &at, out);
  for (size_t i = 0; i < at.vectors; i++) {
    out[i] = lanes_select((Bits)(means[i] <= INFINITY), out[i], means[i]);
  }
}

KERNEL void OF_FAMILY(predict)(const RowDraws *given, Quantity quantity, double *out) {
  const RowDraws draws = *given;
  Lanes response[FAMILY_COLUMNS];
  for (size_t j = 0; j < FAMILY_COLUMNS; j++) {
    response[j] = lanes_of(draws.response ? draws.response[j * draws.stride] : 0);
  }
  if (quantity == LOG_LIKELIHOOD || quantity == LIKELIHOOD) {
    OF_FAMILY(find_likelihoods)(&draws, response, quantity == LOG_LIKELIHOOD, (Lanes *)out);
    return;
  }
  for (size_t first = 0; first * LANES < draws.count; first += DRAW_VECTORS) {
    OF_FAMILY(predict_some)(&draws, first, response, quantity, (Lanes *)out + first);
  }
}
#endif

static const FamilyKernels OF_FAMILY(kernels) = {
    .family.name = EXPAND_AND_QUOTE(FAMILY),
    .family.predictor_count = FAMILY_PREDICTORS,
    .family.positive_count = FAMILY_POSITIVES,
    .family.response_columns = FAMILY_COLUMNS,
    .find_slopes = OF_FAMILY(find_slopes),
#ifdef FAMILY_VECTOR
    .family.vector.table = &FAMILY_VECTOR,
#endif
#ifdef FAMILY_SORTED_BY
    .family.sorted_by = FAMILY_SORTED_BY,
#endif
#ifdef FAMILY_TIMES
    .family.has_times = true,
#endif
#ifdef DISTRIBUTION_CONSTANT
    .family.constant = DISTRIBUTION_CONSTANT,
#endif
#ifdef FAMILY_PREPARES
    .family.prepare = OF_FAMILY(prepare),
#endif
#if REAL_BITS == 64
    .add_losses = OF_FAMILY(add_losses),
    .find_curvatures = OF_FAMILY(find_curvatures),
    .predict = OF_FAMILY(predict),
#ifdef FAMILY_PRODUCT_SIGN
    .product_sign = FAMILY_PRODUCT_SIGN,
#endif
#ifdef FAMILY_SUBSAMPLES
    .family.remainder = &OF_FAMILY(remainder),
    .find_envelopes = OF_FAMILY(find_envelopes),
#endif
#endif
};
