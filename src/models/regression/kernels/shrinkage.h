// The slopes under a horseshoe prior: see models/regression/horseshoe/horseshoe.h.
#ifndef PDMP_MODELS_REGRESSION_KERNELS_SHRINKAGE_H
#define PDMP_MODELS_REGRESSION_KERNELS_SHRINKAGE_H

#include "models/regression/kernels/kernels.h"
#include "simd/lane_arrays.h"
#include "simd/lane_math.h"

// The lanes that only pad a vector have the precision 0. They get q = 1, and so add nothing.
INLINE Lanes padding(const Shrinkage *slopes, size_t i) {
  return lanes_select((Bits)(((const Lanes *)slopes->precision)[i] > 0), lanes_of(0), lanes_of(1));
}

// The two parts of q, from the local scale and from the slab.
INLINE Lanes local_part(const Shrinkage *slopes, const ShrunkPoint *point, size_t i) {
  const Lanes inverse = ((const Lanes *)point->inverse_locals)[i];
  return ((const Lanes *)slopes->precision)[i] * point->global_precision * inverse * inverse;
}

INLINE Lanes slab_part(const Shrinkage *slopes, const ShrunkPoint *point, size_t i) {
  return ((const Lanes *)slopes->precision)[i] * point->slab_precision + padding(slopes, i);
}

// Each loop is short, so that a processor can overlap the slow operations of many vectors.
KERNEL void shrunk_slopes(const Shrinkage *given, const ShrunkPoint *at) {
  const Shrinkage slopes = *given;
  const ShrunkPoint point = *at;
  for (size_t i = 0; i < vector_count(slopes.count); i++) {
    ((Lanes *)point.inverse_locals)[i] = lanes_exp(-((const Lanes *)point.log_locals)[i]);
  }
  for (size_t i = 0; i < vector_count(slopes.count); i++) {
    const Lanes total = local_part(&slopes, &point, i) + slab_part(&slopes, &point, i) +
                        ((const Lanes *)slopes.information)[i];
    const Lanes unit = ((Lanes *)point.units)[i] = 1 / lanes_sqrt(total);
    ((Lanes *)point.slopes)[i] = ((const Lanes *)point.standardised)[i] * unit;
  }
}

// With the share r = q / (q + information), z has the potential (r z^2 - log(r)) / 2. A local
// scale's is (df + 1) log(df / local^2 + 1) / 2 + df log(local). Products spare the logarithms.
KERNEL double shrinkage_potential(const Shrinkage *given, const ShrunkPoint *at) {
  const Shrinkage slopes = *given;
  const ShrunkPoint point = *at;
  Lanes twice = lanes_of(0);
  Lanes shares = lanes_of(1);
  Lanes tails = lanes_of(1);
  for (size_t i = 0; i < vector_count(slopes.count); i++) {
    const Lanes z = ((const Lanes *)point.standardised)[i];
    const Lanes unit = ((const Lanes *)point.units)[i];
    const Lanes inverse = ((const Lanes *)point.inverse_locals)[i];
    const Lanes share =
        (local_part(&slopes, &point, i) + slab_part(&slopes, &point, i)) * unit * unit;
    shares *= share;
    tails *= 1 + slopes.df * inverse * inverse;
    twice += (share * z * z + 2 * slopes.df * ((const Lanes *)point.log_locals)[i]) +
             ((slopes.df + 1) * lanes_take_exponent(&tails) - lanes_take_exponent(&shares));
  }
  twice += (slopes.df + 1) * lanes_log(tails) - lanes_log(shares);
  const double spare = (double)(vector_count(slopes.count) * LANES - slopes.count);
  return (lanes_sum(twice) - spare * (slopes.df + 1) * log1p(slopes.df)) / 2;
}

KERNEL void shrinkage_gradient(const Shrinkage *given, const ShrunkPoint *at, double *along_global,
                               double *along_slab) {
  const Shrinkage slopes = *given;
  const ShrunkPoint point = *at;
  Lanes local_sum = lanes_of(0);
  Lanes whole_sum = lanes_of(0);
  for (size_t i = 0; i < vector_count(slopes.count); i++) {
    const Lanes z = ((const Lanes *)point.standardised)[i];
    const Lanes unit = ((const Lanes *)point.units)[i];
    const Lanes inverse = ((const Lanes *)point.inverse_locals)[i];
    const Lanes part = local_part(&slopes, &point, i);
    const Lanes prior = part + slab_part(&slopes, &point, i);
    const Lanes share = prior * unit * unit;
    const Lanes pull = ((const Lanes *)point.slopes)[i] * unit;
    // The slopes in the logarithm of the prior's standard deviation, and of the local scale.
    const Lanes whole = pull * z * share + (1 - share * z * z) * (1 - share);
    const Lanes local = whole * part / prior;
    const Lanes of_prior = (slopes.df + 1) / (1 + slopes.df * inverse * inverse) - 1;
    whole_sum += whole;
    local_sum += local;
    ((Lanes *)point.standardised)[i] = pull + share * z;
    ((Lanes *)point.log_locals)[i] = local + (1 - padding(&slopes, i)) * of_prior;
  }
  *along_global = lanes_sum(local_sum);
  *along_slab = lanes_sum(whole_sum - local_sum);
}

#endif
