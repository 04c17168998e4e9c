// The FamilyKernels of the family that register.h is registering. Each result of a family's
// function is put in a variable, so that a function that is missing is an error in every compiler.
#ifndef FAMILY_AUXILIARY
#define FAMILY_AUXILIARY 0
#endif

#undef OF_RESPONSE
#ifdef FAMILY_BINOMIAL
#define OF_RESPONSE(part) binomial_##part
#else
#define OF_RESPONSE(part) OF_FAMILY(part)
#endif

_Static_assert(FAMILY_AUXILIARY <= MOST_AUXILIARY, "Raise MOST_AUXILIARY.");

INLINE void OF_FAMILY(point_slopes)(Rows rows, Lanes *out, Lanes *along_auxiliary) {
  Lanes sums[FAMILY_AUXILIARY + 1] = {{0}};
  for (size_t i = 0; i < rows.count; i++) {
    const Row row = {rows.eta[i], rows.y[i], rows.auxiliary};
    const Lanes weight = rows.weights ? rows.weights[i] : lanes_of(1);
    const Lanes slope = OF_FAMILY(slope)(row);
#if FAMILY_AUXILIARY
    UNROLLED
    for (size_t k = 0; k < FAMILY_AUXILIARY; k++) {
      const Lanes along = OF_FAMILY(auxiliary_slope)(row, slope, k);
      sums[k] += weight * along;
    }
#endif
    out[i] = weight * slope;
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
      part = OF_FAMILY(add_binary_loss)((Row){rows->eta[i], rows->y[i], rows->auxiliary}, part);
    }
    loss->product *= part.product;
    loss->sum += part.sum + (double)FAMILY_PRODUCT_SIGN * lanes_take_exponent(&loss->product);
    return;
  }
#endif
  for (size_t i = 0; i < rows->count; i++) {
    const Lanes weight = rows->weights ? rows->weights[i] : lanes_of(1);
    const Lanes value = OF_FAMILY(loss)((Row){rows->eta[i], rows->y[i], rows->auxiliary});
    part.sum += weight * value;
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
    const Lanes value = OF_FAMILY(curvature)((Row){rows->eta[i], rows->y[i], rows->auxiliary});
    out[i] = (rows->weights ? rows->weights[i] : lanes_of(1)) * value;
  }
}

#include "models/glm/families/prediction_loops.h"

#ifdef FAMILY_SUBSAMPLES
KERNEL void OF_FAMILY(find_envelopes)(const Rows *rows, Lanes *out) {
  for (size_t i = 0; i < rows->count; i++) {
    out[i] = OF_FAMILY(envelope)((Row){rows->eta[i], rows->y[i], rows->auxiliary});
  }
}
#endif
#endif

static const FamilyKernels OF_FAMILY(kernels) = {
    .family.name = EXPAND_AND_QUOTE(FAMILY),
    .family.auxiliary_count = FAMILY_AUXILIARY,
    .family.constant = OF_RESPONSE(constant),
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
