// The FamilyKernels of the family that register.h is registering. Each result of a family's
// function is put in a variable, so that a function that is missing is an error in every compiler.
#include "models/regression/families/row.h"

#if !defined(FAMILY_AUXILIARY) && !defined(FAMILY_PREDICTORS) && !defined(FAMILY_CUTPOINTS)
INLINE Terms OF_FAMILY(terms)(Row row) {
  const Lanes loss = OF_FAMILY(loss)(row);
  const Lanes slope = OF_FAMILY(slope)(row);
  const Lanes curvature = OF_FAMILY(curvature)(row);
  return (Terms){.loss = loss, .slope = {slope}, .curvature = {curvature}};
}
#endif

#ifndef FAMILY_AUXILIARY
#define FAMILY_AUXILIARY 0
#endif
#ifndef FAMILY_PREDICTORS
#define FAMILY_PREDICTORS 1
#endif
#ifndef FAMILY_COLUMNS
#define FAMILY_COLUMNS 1
#endif

#undef OF_RESPONSE
#ifdef FAMILY_BINOMIAL
#define OF_RESPONSE(part) binomial_##part
#else
#define OF_RESPONSE(part) OF_FAMILY(part)
#endif

_Static_assert(FAMILY_AUXILIARY <= MOST_POSITIVE, "Raise MOST_POSITIVE.");
_Static_assert(FAMILY_PREDICTORS <= MOST_PREDICTORS, "Raise MOST_PREDICTORS.");

// The compiler drops those parts of the Row and of its Terms that a loop does not use.
INLINE Row OF_FAMILY(row)(const Rows *rows, size_t i) {
  Row row = {.y = rows->y[i], .auxiliary = rows->auxiliary};
  UNROLLED
  for (size_t k = 0; k < FAMILY_PREDICTORS; k++) {
    row.eta[k] = rows->eta[k * rows->eta_stride + i];
  }
#if FAMILY_COLUMNS == 2
  row.more = rows->y[rows->y_stride + i];
#endif
#ifdef FAMILY_CUTPOINTS
  row = between_cutpoints(row);
#endif
  return row;
}

INLINE void OF_FAMILY(point_slopes)(Rows rows, Lanes *out, Lanes *along_auxiliary) {
  Lanes sums[FAMILY_AUXILIARY + 1] = {{0}};
  for (size_t i = 0; i < rows.count; i++) {
    const Lanes weight = rows.weights ? rows.weights[i] : lanes_of(1);
    const Terms terms = OF_FAMILY(terms)(OF_FAMILY(row)(&rows, i));
    UNROLLED
    for (size_t k = 0; k != FAMILY_AUXILIARY; k++) {
      sums[k] += weight * terms.along[k];
    }
#ifdef FAMILY_CUTPOINTS
    add_cutpoint_slopes(rows.auxiliary->count, rows.y[i], weight * terms.lower,
                        weight * terms.upper, along_auxiliary + FAMILY_AUXILIARY);
#endif
    UNROLLED
    for (size_t k = 0; k < FAMILY_PREDICTORS; k++) {
      out[k * rows.eta_stride + i] = weight * terms.slope[k];
    }
  }
  for (size_t k = 0; k != FAMILY_AUXILIARY; k++) {
    along_auxiliary[k] += sums[k];
  }
}

KERNEL void OF_FAMILY(find_slopes)(const Rows *given, size_t points, Lanes *out,
                                   AuxiliarySlopes *along_auxiliary) {
  // A copy, which the stores cannot be taken to change.
  Rows rows = *given;
  for (size_t p = 0; p < points; p++, rows = at_next_point(rows)) {
    OF_FAMILY(point_slopes)(rows, out + p * rows.count, along_auxiliary[p]);
  }
}

#if REAL_BITS == 64
INLINE void OF_FAMILY(add_point_loss)(const Rows *rows, Loss *loss) {
  Loss part = {lanes_of(0), lanes_of(1)};
#ifdef FAMILY_PRODUCT_SIGN
  if (!rows->weights) {
    for (size_t i = 0; i < rows->count; i++) {
      part = OF_FAMILY(add_binary_loss)(OF_FAMILY(row)(rows, i), part);
    }
    loss->product *= part.product;
    loss->sum += part.sum + (double)FAMILY_PRODUCT_SIGN * lanes_take_exponent(&loss->product);
    return;
  }
#endif
  for (size_t i = 0; i < rows->count; i++) {
    const Lanes weight = rows->weights ? rows->weights[i] : lanes_of(1);
    const Terms terms = OF_FAMILY(terms)(OF_FAMILY(row)(rows, i));
    part.sum += weight * terms.loss;
  }
  loss->sum += part.sum;
}

KERNEL void OF_FAMILY(add_losses)(const Rows *given, size_t points, Loss *losses) {
  Rows rows = *given;
  for (size_t p = 0; p < points; p++, rows = at_next_point(rows)) {
    OF_FAMILY(add_point_loss)(&rows, &losses[p]);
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

#include "models/regression/families/prediction_loops.h"

#ifdef FAMILY_SUBSAMPLES
KERNEL void OF_FAMILY(find_envelopes)(const Rows *rows, Lanes *out) {
  for (size_t i = 0; i < rows->count; i++) {
    out[i] = OF_FAMILY(envelope)(OF_FAMILY(row)(rows, i));
  }
}
#endif
#endif

static const FamilyKernels OF_FAMILY(kernels) = {
    .family.name = EXPAND_AND_QUOTE(FAMILY),
    .family.positive_count = FAMILY_AUXILIARY,
    .family.predictor_count = FAMILY_PREDICTORS,
#ifdef FAMILY_CUTPOINTS
    .family.has_cutpoints = true,
#endif
    .family.response_columns = FAMILY_COLUMNS,
#ifdef FAMILY_NO_CONSTANT
    .family.constant = no_constant,
#elif defined(FAMILY_COUNTS)
    .family.constant = count_constant,
#else
    .family.constant = OF_RESPONSE(constant),
#endif
    .find_slopes = OF_FAMILY(find_slopes),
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
#endif
#ifdef FAMILY_SUBSAMPLES
    .family.remainder = &OF_FAMILY(remainder),
#if REAL_BITS == 64
    .find_envelopes = OF_FAMILY(find_envelopes),
#endif
#endif
};
