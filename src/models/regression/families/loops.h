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
#define FAMILY_POSITIVES (DISTRIBUTION_POSITIVES - FAMILY_GIVEN)
#define FAMILY_COLUMNS (DISTRIBUTION_COLUMNS + FAMILY_GIVEN)

_Static_assert(DISTRIBUTION_POSITIVES <= MOST_POSITIVE, "Raise MOST_POSITIVE.");
_Static_assert(FAMILY_PREDICTORS <= MOST_PREDICTORS, "Raise MOST_PREDICTORS.");

// The compiler drops those parts of the Row and of its Terms that a loop does not use.
INLINE Row OF_FAMILY(row)(const Rows *rows, size_t i) {
  Row row = {.at = {.y = rows->y[i], .location = rows->eta[i]}, .auxiliary = rows->auxiliary};
  UNROLLED
  for (size_t k = 0; k < FAMILY_PREDICTORS; k++) {
    row.eta[k] = rows->eta[k * rows->eta_stride + i];
  }
  UNROLLED
  for (size_t k = 0; k != FAMILY_POSITIVES; k++) {
    row.at.positive[k] = row.auxiliary->value[k];
    row.at.log_positive[k] = row.auxiliary->log[k];
  }
#if FAMILY_COLUMNS == 2
  row.at.more = rows->y[rows->y_stride + i];
#endif
#if FAMILY_GIVEN
  row.at.positive[FAMILY_POSITIVES] = lanes_exp(row.at.more);
  row.at.log_positive[FAMILY_POSITIVES] = row.at.more;
#endif
  return row;
}

INLINE Terms OF_FAMILY(terms)(Row row) {
  return OF_FORM(terms)(row);
}

KERNEL void OF_FAMILY(find_slopes)(const Rows *given, size_t points, Lanes *out,
                                   AuxiliarySlopes *along_auxiliary) {
  // A copy, which the stores cannot be taken to change.
  Rows rows = *given;
  for (size_t p = 0; p < points; p++, rows.eta += rows.count, rows.auxiliary++, out += rows.count) {
    Lanes sums[FAMILY_POSITIVES + 1] = {{0}};
    for (size_t i = 0; i < rows.count; i++) {
      const Lanes weight = rows.weights ? rows.weights[i] : lanes_of(1);
      const Terms terms = OF_FAMILY(terms)(OF_FAMILY(row)(&rows, i));
      UNROLLED
      for (size_t k = 0; k != FAMILY_POSITIVES; k++) {
        sums[k] += weight * terms.along[k];
      }
#ifdef FAMILY_CUTPOINTS
      add_cutpoint_slopes(rows.auxiliary->count, rows.y[i], weight * terms.lower,
                          weight * terms.upper, along_auxiliary[p] + FAMILY_POSITIVES);
#endif
      UNROLLED
      for (size_t k = 0; k < FAMILY_PREDICTORS; k++) {
        out[k * rows.eta_stride + i] = weight * terms.slope[k];
      }
    }
    for (size_t k = 0; k != FAMILY_POSITIVES; k++) {
      along_auxiliary[p][k] += sums[k];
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
      part.sum += weight * OF_FAMILY(terms)(OF_FAMILY(row)(&rows, i)).loss;
    }
    loss->sum += part.sum;
  }
}

KERNEL void OF_FAMILY(find_curvatures)(const Rows *rows, Lanes *out) {
  for (size_t i = 0; i < rows->count; i++) {
    const Terms terms = OF_FAMILY(terms)(OF_FAMILY(row)(rows, i));
    UNROLLED
    for (size_t k = 0; k < FAMILY_PREDICTORS; k++) {
      out[k * rows->eta_stride + i] =
          (rows->weights ? rows->weights[i] : lanes_of(1)) * terms.curvature[k];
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
    auxiliary->value[k] = ((const Lanes *)row->auxiliary[k])[index];
    auxiliary->log[k] = ((const Lanes *)row->log_auxiliary[k])[index];
  }
#ifdef FAMILY_CUTPOINTS
  auxiliary->count = row->cutpoint_count;
  for (size_t k = 0; k < auxiliary->count; k++) {
    auxiliary->cutpoints[k] = ((const Lanes *)row->auxiliary[FAMILY_POSITIVES + k])[index];
  }
#endif
  return OF_FAMILY(row)(&(Rows){1, (const Lanes *)row->eta + index, response, NULL, auxiliary, 1,
                                row->eta_stride / LANES},
                        0);
}

// Replaces the means by random outcomes, unless they are NaN.
INLINE Lanes OF_FAMILY(draw_outcomes)(const RowDraws *draws, size_t index, Row row, Lanes means) {
  for (size_t lane = 0, i = index * LANES; lane < LANES && i < draws->count; lane++, i++) {
    DrawArguments at = {.location = draws->eta[i], .mean = means[lane], .weight = draws->weight};
    for (size_t k = 0; k != DISTRIBUTION_POSITIVES; k++) {
      at.positive[k] = k == FAMILY_POSITIVES ? exp(row.at.more[lane]) : draws->auxiliary[k][i];
    }
    means[lane] = isnan(at.mean) ? at.mean : OF_FORM(random)(draws, i, at);
  }
  return means;
}

// A linear predictor that is NaN gives that NaN, which may be R's NA.
KERNEL void OF_FAMILY(predict)(const RowDraws *given, Quantity quantity, double *out) {
  const RowDraws draws = *given;
  Lanes response[FAMILY_COLUMNS];
  for (size_t j = 0; j < FAMILY_COLUMNS; j++) {
    response[j] = lanes_of(draws.response ? draws.response[j * draws.stride] : 0);
  }
  Auxiliary auxiliary;
  for (size_t i = 0; i * LANES < draws.count; i++) {
    const Row row = OF_FAMILY(row_of_draws)(&draws, i, response, &auxiliary);
    Lanes value;
    if (quantity == LOG_LIKELIHOOD || quantity == LIKELIHOOD) {
      value = draws.constant - draws.weight * OF_FAMILY(terms)(row).loss;
#ifdef DISTRIBUTION_NORMALISER
      value -= (DISTRIBUTION_NORMALISER)(row.at).loss;
#endif
      value *= draws.copies;
    } else {
      value = OF_FORM(mean)(row);
    }
    if (quantity == LIKELIHOOD) {
      value = lanes_unclamped_exp(value);
    }
    UNROLLED
    for (size_t k = 0; k < FAMILY_PREDICTORS; k++) {
      value = lanes_select((Bits)(row.eta[k] <= INFINITY), value, row.eta[k]);
    }
    ((Lanes *)out)[i] =
        quantity == OUTCOME ? OF_FAMILY(draw_outcomes)(&draws, i, row, value) : value;
  }
}
#endif

static const FamilyKernels OF_FAMILY(kernels) = {
    .family.name = EXPAND_AND_QUOTE(FAMILY),
    .family.predictor_count = FAMILY_PREDICTORS,
    .family.positive_count = FAMILY_POSITIVES,
    .family.response_columns = FAMILY_COLUMNS,
    .find_slopes = OF_FAMILY(find_slopes),
#ifdef FAMILY_CUTPOINTS
    .family.has_cutpoints = true,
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
