// From the scores z to x, and the gradient back: see models/regression/multilevel/scores.h.
#ifndef PDMP_MODELS_REGRESSION_MULTILEVEL_KERNELS_MAP_H
#define PDMP_MODELS_REGRESSION_MULTILEVEL_KERNELS_MAP_H

#include "models/regression/multilevel/kernels/correction.h"
#include "models/regression/multilevel/kernels/factor.h"

INLINE bool is_coupled(const ScoreMap *map, int first, int end) {
  return map->coupling.starts[end] > map->coupling.starts[first];
}

// Makes x into R^-1 x. A coupled segment leaves L'^-1 of its part in `sent`.
KERNEL void sweep_down(const ScoreMap *map, const ScoreWork *work, Lanes *x, Lanes *sent) {
  const Sparse rows = map->coupling_rows;
  const Lanes scale = *lanes_at(work->scale);
  // The columns that are their own coordinates follow the last segment.
  for (size_t segment = 0; segment <= map->segment_count; segment++) {
    const int first = map->segments[segment];
    const int end = segment < map->segment_count ? map->segments[segment + 1] : (int)map->size;
    for (int j = first; j < end && rows.starts[j] < rows.starts[end]; j++) {
      x[j] -= scale * sparse_dot(rows, rows.starts[j], rows.starts[j + 1], sent);
    }
    if (segment < map->segment_count) {
      solve_lower(map->live, lanes_at(work->factor), first, end, x);
      if (is_coupled(map, first, end)) {
        solve_upper(map->live, lanes_at(work->factor), first, end, x, sent);
      }
    }
  }
}

// Makes x into R'^-1 x. A coupled segment leaves what the later ones took from it in `received`.
KERNEL void sweep_up(const ScoreMap *map, const ScoreWork *work, Lanes *x, Lanes *received) {
  const Sparse coupling = map->coupling;
  const Lanes scale = *lanes_at(work->scale);
  for (size_t segment = map->segment_count; segment-- > 0;) {
    const int first = map->segments[segment];
    const int end = map->segments[segment + 1];
    if (is_coupled(map, first, end)) {
      for (int j = first; j < end; j++) {
        received[j] = scale * sparse_dot(coupling, coupling.starts[j], coupling.starts[j + 1], x);
      }
      solve_lower(map->live, lanes_at(work->factor), first, end, received);
      for (int j = first; j < end; j++) {
        x[j] -= received[j];
      }
    }
    solve_upper(map->live, lanes_at(work->factor), first, end, x, x);
  }
}

KERNEL void find_latent(const ScoreMap *given, const double *const *positions,
                        const ScoreWork *work) {
  const ScoreMap map = *given;
  const Lanes scale = *lanes_at(work->scale);
  const Lanes *const precisions = lanes_at(work->precisions);
  Lanes *const mean_scores = lanes_at(work->mean_scores);
  Lanes *const offsets = lanes_at(work->offsets);
  Lanes *const latent = lanes_at(work->latent);
  *lanes_at(work->potential) = factorise(given, work);
  for (size_t j = 0; j < map.size; j++) {
    mean_scores[j] = scale * map.slope[j];
  }
  for (size_t j = 0; j < map.mapped; j++) {
    const Lanes *const prior = precisions + map.prior_firsts[j];
    mean_scores[j] -= prior[0] * map.from_prior_mean[j];
    for (int a = 1; a < map.prior_counts[j]; a++) {
      mean_scores[j] -= prior[a] * map.from_prior_mean[j + a];
      mean_scores[j + a] -= prior[a] * map.from_prior_mean[j];
    }
  }
  sweep_down(given, work, mean_scores, lanes_at(work->sent[0]));
  for (size_t j = 0; j < map.size; j++) {
    Lanes value = {0};
    UNROLLED
    for (size_t p = 0; p < LANES; p++) {
      value[p] = positions[p][map.places[j]];
    }
    latent[j] = value;
  }
  if (map.correction.shifts) {
    *lanes_at(work->potential) -= correct_scores(&map.correction, map.mapped, work, latent);
  }
  for (size_t j = 0; j < map.mapped; j++) {
    offsets[j] = mean_scores[j] + latent[j];
  }
  for (size_t j = map.mapped; j < map.size; j++) {
    offsets[j] = latent[j] - map.center[j];
  }
  sweep_up(given, work, offsets, lanes_at(work->received[0]));
  for (size_t j = 0; j < map.mapped; j++) {
    latent[j] = offsets[j] + map.center[j];
  }
}

// With a = R^-1 gradient and k = R'^-1 a, the potential changes by
//   k'dr - k'dR (R^-1 r) - (x - center)'dR a + d log det R.
// Below a segment, dR follows from dL and ds, which brings in what was sent and received.
KERNEL void pull_back(const ScoreMap *given, const ScoreWork *work) {
  const ScoreMap map = *given;
  Lanes *const a = lanes_at(work->gradient);
  Lanes *const k = lanes_at(work->newton_step);
  sweep_down(given, work, a, lanes_at(work->sent[1]));
  for (size_t j = 0; j < map.size; j++) {
    k[j] = j < map.mapped ? a[j] : lanes_of(0);
  }
  sweep_up(given, work, k, lanes_at(work->received[1]));

  const Lanes *const y = lanes_at(work->mean_scores);
  const Lanes *const offsets = lanes_at(work->offsets);
  const Lanes *const sent[] = {lanes_at(work->sent[0]), lanes_at(work->sent[1])};
  const Lanes *const received[] = {lanes_at(work->received[0]), lanes_at(work->received[1])};
  const Lanes *const factor = lanes_at(work->factor);
  Lanes *const all_slopes = lanes_at(work->factor_slopes);
  Lanes *const precision_slopes = lanes_at(work->precision_slopes);
  const int *update = map.updates + map.update_count;
  Lanes along_scale = lanes_of(0);
  Lanes along_log_scale = lanes_of(0);
  for (size_t j = map.mapped; j-- > 0;) {
    const int first = map.live.starts[j];
    const int length = map.live.starts[j + 1] - first;
    Lanes *const slopes = all_slopes + first;
    for (int b = 0; b < length; b++) {
      const int i = map.live.index[first + b];
      slopes[b] = (sent[1][i] * received[0][j] - offsets[i] * a[j]) +
                  (sent[0][i] * received[1][j] - k[i] * y[j]);
    }
    slopes[0] += factor[first];
    update -= (size_t)length * (size_t)(length - 1) / 2;
    reverse_column(length, factor + first, update, all_slopes, slopes);
    Lanes own = k[j] * map.slope[j];
    for (int b = 0; b < length; b++) {
      own += slopes[b] * map.live.values[first + b];
    }
    along_scale += own;
    along_log_scale -= received[0][j] * a[j] + received[1][j] * y[j];
    Lanes *const prior = precision_slopes + map.prior_firsts[j];
    prior[0] += slopes[0] - k[j] * map.from_prior_mean[j];
    for (int b = 1; b < map.prior_counts[j]; b++) {
      prior[b] += slopes[b] - k[j] * map.from_prior_mean[j + b] - k[j + b] * map.from_prior_mean[j];
    }
  }
  *lanes_at(work->log_scale_slope) += along_log_scale + along_scale * *lanes_at(work->scale);
  if (map.correction.shifts) {
    reverse_correction(&map.correction, map.mapped, work);
  }
}

#endif
