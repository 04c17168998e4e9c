// The Gaussian approximation of x - center given the hyperparameters. Its precision and linear term
// are
//
//   Q = s `live` + P,   r = s `slope` - P `from_prior_mean`,
//
// where `slope` is the gradient of the log likelihood at the reference. Within a segment, the rest
// of the map reaches Q and r only through these functions, so another source of them would go here.
#ifndef PDMP_CORE_COORDINATES_KERNELS_CONDITIONAL_H
#define PDMP_CORE_COORDINATES_KERNELS_CONDITIONAL_H

#include "core/coordinates/kernels/kernels.h"
#include "simd/lane_arrays.h"

// P may be singular along what constraints rule out, and rounding must not make it indefinite.
#define PRIOR_JITTER 1e-14

// Q goes into the factor's place in two parts. The first is that of the columns from `first` up to
// `end`. The second is added to a column just before that is eliminated, which saves a pass, and
// returns the column's diagonal.
INLINE void begin_precision(const ConditionalMap *map, const MapWork *work, int first, int end) {
  const Lanes scale = *lanes_at(work->shared.scale);
  for (int at = map->live.starts[first], last = map->live.starts[end]; at < last; at++) {
    lanes_at(work->factor)[at] = scale * map->live.values[at];
  }
}

INLINE Lanes prior_diagonal(const Hierarchy *prior, const Lanes *values, size_t j) {
  const PriorEntry *entry = prior->entries + prior->columns[j].diagonal;
  Lanes sum = entry->weight * values[entry->value];
  while (++entry < prior->entries + prior->columns[j].below) {
    sum += entry->weight * values[entry->value];
  }
  return sum;
}

INLINE void add_diagonal_slope(const Hierarchy *prior, size_t j, Lanes slope, Lanes *value_slopes) {
  for (int at = prior->columns[j].diagonal, end = prior->columns[j].below; at < end; at++) {
    value_slopes[prior->entries[at].value] += prior->entries[at].weight * slope;
  }
}

INLINE Lanes finish_precision_column(const ConditionalMap *map, const MapWork *work, size_t j,
                                     Lanes *column) {
  const Hierarchy *const prior = &map->hierarchy;
  const Lanes *const values = lanes_at(work->shared.values);
  for (int at = prior->columns[j].below, end = prior->columns[j + 1].diagonal; at < end; at++) {
    column[map->prior_slots[at]] += prior->entries[at].weight * values[prior->entries[at].value];
  }
  return column[0] + (1 + PRIOR_JITTER) * prior_diagonal(prior, values, j);
}

INLINE void find_linear_term(const ConditionalMap *map, const MapWork *work, Lanes *r) {
  const Hierarchy *const prior = &map->hierarchy;
  const Lanes scale = *lanes_at(work->shared.scale);
  const Lanes *const values = lanes_at(work->shared.values);
  for (size_t j = 0; j < prior->size; j++) {
    r[j] = scale * map->slope[j];
  }
  for (size_t j = 0; j < map->mapped; j++) {
    Lanes own = r[j] - prior_diagonal(prior, values, j) * map->from_prior_mean[j];
    for (int at = prior->columns[j].below, end = prior->columns[j + 1].diagonal; at < end; at++) {
      const PriorEntry entry = prior->entries[at];
      const Lanes value = entry.weight * values[entry.value];
      own -= value * map->from_prior_mean[entry.row];
      r[entry.row] -= value * map->from_prior_mean[j];
    }
    r[j] = own;
  }
}

// From the slopes in r, which are the Newton step, and from any `slopes` in column j of Q. Adds to
// the slopes in P's values, and returns the column's slope in s.
INLINE Lanes reverse_conditional(const ConditionalMap *map, const MapWork *work, size_t j,
                                 const Lanes *slopes) {
  const Hierarchy *const prior = &map->hierarchy;
  const Lanes *const k = lanes_at(work->newton_step);
  const double *const live = map->live.values + map->live.starts[j];
  const Lanes zero = lanes_of(0);
  Lanes *const value_slopes = lanes_at(work->shared.value_slopes);
  Lanes along_scale = k[j] * map->slope[j];
  for (int b = 0; slopes && map->is_scaled && b < map->live.starts[j + 1] - map->live.starts[j];
       b++) {
    along_scale += slopes[b] * live[b];
  }
  const Lanes on_diagonal = (1 + PRIOR_JITTER) * (slopes ? slopes[0] : zero);
  add_diagonal_slope(prior, j, on_diagonal - k[j] * map->from_prior_mean[j], value_slopes);
  for (int at = prior->columns[j].below, end = prior->columns[j + 1].diagonal; at < end; at++) {
    const PriorEntry entry = prior->entries[at];
    value_slopes[entry.value] += entry.weight * ((slopes ? slopes[map->prior_slots[at]] : zero) -
                                                 k[j] * map->from_prior_mean[entry.row] -
                                                 k[entry.row] * map->from_prior_mean[j]);
  }
  return along_scale;
}

#endif
