// The slopes under a horseshoe prior: see models/glm/horseshoe/horseshoe.h.
#ifndef PDMP_MODELS_GLM_KERNELS_SHRINKAGE_H
#define PDMP_MODELS_GLM_KERNELS_SHRINKAGE_H

#include "models/glm/kernels/kernels.h"
#include "simd/lane_arrays.h"
#include "simd/lane_math.h"

// Of one vector of slopes: 1 / local^2, the local scale's part of q, q itself, and 1 / (q +
// information). The lanes that only pad the vector get ordinary numbers, and the `weight` 0.
typedef struct {
  Lanes weight, inverse_square, local, prior, variance;
} Precisions;

INLINE Precisions precisions_at(const Shrinkage *slopes, const ShrunkPoint *point, size_t i) {
  const Lanes given = ((const Lanes *)slopes->precision)[i];
  const Lanes weight = lanes_select((Bits)(given > 0), lanes_of(1), lanes_of(0));
  const Lanes precision = given + (1 - weight);
  const Lanes inverse_square = lanes_exp(-2 * ((const Lanes *)point->log_locals)[i]);
  const Lanes local = precision * point->global_precision * inverse_square;
  const Lanes prior = local + precision * point->slab_precision;
  return (Precisions){weight, inverse_square, local, prior,
                      1 / (prior + ((const Lanes *)slopes->information)[i])};
}

KERNEL void shrunk_slopes(const Shrinkage *slopes, const ShrunkPoint *point) {
  for (size_t i = 0; i < vector_count(slopes->count); i++) {
    ((Lanes *)point->slopes)[i] =
        ((const Lanes *)point->scores)[i] * lanes_sqrt(precisions_at(slopes, point, i).variance);
  }
}

KERNEL void local_scales(const Shrinkage *slopes, const ShrunkPoint *point) {
  for (size_t i = 0; i < vector_count(slopes->count); i++) {
    ((Lanes *)point->slopes)[i] = lanes_exp(((const Lanes *)point->log_locals)[i]);
  }
}

// With the share r = q / (q + information), a score has the potential (r z^2 - log(r)) / 2.
KERNEL double shrinkage_potential(const Shrinkage *slopes, const ShrunkPoint *point) {
  Lanes twice = lanes_of(0);
  for (size_t i = 0; i < vector_count(slopes->count); i++) {
    const Precisions at = precisions_at(slopes, point, i);
    const Lanes z = ((const Lanes *)point->scores)[i];
    const Lanes share = at.prior * at.variance;
    const Lanes of_local = (slopes->df + 1) * lanes_log(1 + 1 / (slopes->df * at.inverse_square)) -
                           2 * ((const Lanes *)point->log_locals)[i];
    twice += at.weight * (share * z * z - lanes_log(share) + of_local);
  }
  return lanes_sum(twice) / 2;
}

KERNEL void shrinkage_gradient(const Shrinkage *slopes, const ShrunkPoint *point,
                               double *along_global, double *along_slab) {
  Lanes local_sum = lanes_of(0);
  Lanes whole_sum = lanes_of(0);
  for (size_t i = 0; i < vector_count(slopes->count); i++) {
    const Precisions at = precisions_at(slopes, point, i);
    const Lanes z = ((const Lanes *)point->scores)[i];
    const Lanes share = at.prior * at.variance;
    const Lanes pull = ((const Lanes *)point->slopes)[i] * lanes_sqrt(at.variance);
    // The slopes in the logarithm of the prior's standard deviation, and of the local scale.
    const Lanes whole = at.weight * (pull * z * share + (1 - share * z * z) * (1 - share));
    const Lanes local = whole * at.local / at.prior;
    whole_sum += whole;
    local_sum += local;
    ((Lanes *)point->scores)[i] = at.weight * (pull + share * z);
    ((Lanes *)point->log_locals)[i] =
        at.weight * (local + (slopes->df + 1) / (1 + slopes->df * at.inverse_square) - 1);
  }
  *along_global = lanes_sum(local_sum);
  *along_slab = lanes_sum(whole_sum - local_sum);
}

#endif
