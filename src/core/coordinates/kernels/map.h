// From the standardised effects z to x, the gradient back, and the way from x to z: see
// core/coordinates/map.h. A kernel copies its structs, since the compiler would otherwise take each
// store to have changed them.
#ifndef PDMP_CORE_COORDINATES_KERNELS_MAP_H
#define PDMP_CORE_COORDINATES_KERNELS_MAP_H

#include "core/coordinates/kernels/factor.h"
#include "sparse/lanes.h"
#include "transforms/sinh_arcsinh_lanes.h"

INLINE bool is_coupled(const ConditionalMap *map, int first, int end) {
  return map->coupling.starts[end] > map->coupling.starts[first];
}

// Makes x into R^-1 x. A coupled segment leaves L'^-1 of its part in `sent`.
KERNEL void sweep_down(const ConditionalMap *map, const MapWork *work, Lanes *x, Lanes *sent) {
  const Sparse rows = map->coupling_rows;
  const Lanes scale = *lanes_at(work->shared.scale);
  // The held columns follow the last segment.
  for (size_t segment = 0; segment <= map->segment_count; segment++) {
    const int first = map->segments[segment];
    const int end =
        segment < map->segment_count ? map->segments[segment + 1] : (int)map->hierarchy.size;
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
KERNEL void sweep_up(const ConditionalMap *map, const MapWork *work, Lanes *x, Lanes *received) {
  const Sparse coupling = map->coupling;
  const Lanes scale = *lanes_at(work->shared.scale);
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

// Finds L and R^-1 r, and begins the potential with log det R.
KERNEL void find_gaussian(const ConditionalMap *given_map, const MapWork *given_work) {
  const ConditionalMap map = *given_map;
  const MapWork work = *given_work;
  *lanes_at(work.shared.potential) = factorise(&map, &work);
  find_linear_term(&map, &work, lanes_at(work.mean));
  sweep_down(given_map, given_work, lanes_at(work.mean), lanes_at(work.sent[0]));
}

KERNEL void find_latent(const ConditionalMap *map, const double *const *positions,
                        const MapWork *work) {
  const Hierarchy hierarchy = map->hierarchy;
  const size_t mapped = map->mapped;
  const Lanes *const mean = lanes_at(work->mean);
  Lanes *const offsets = lanes_at(work->shared.offsets);
  Lanes *const latent = lanes_at(work->shared.latent);
  find_gaussian(map, work);
  for (size_t j = 0; j < hierarchy.size; j++) {
    Lanes value = {0};
    UNROLLED
    for (size_t p = 0; p < LANES; p++) {
      value[p] = positions[p][hierarchy.places[j]];
    }
    latent[j] = value;
  }
  if (map->correction.shifts) {
    *lanes_at(work->shared.potential) -=
        apply_correction(&map->correction, &work->correction, latent);
  }
  for (size_t j = 0; j < mapped; j++) {
    offsets[j] = mean[j] + latent[j];
  }
  for (size_t j = mapped; j < hierarchy.size; j++) {
    offsets[j] = latent[j] - hierarchy.center[j];
  }
  sweep_up(map, work, offsets, lanes_at(work->received[0]));
  for (size_t j = 0; j < mapped; j++) {
    latent[j] = offsets[j] + hierarchy.center[j];
  }
}

// z = R'(x - center) - R^-1 r.
KERNEL void standardise(const ConditionalMap *map, const MapWork *work) {
  const Sparse coupling = map->coupling;
  const Lanes *const factor = lanes_at(work->factor);
  const Lanes *const offsets = lanes_at(work->shared.offsets);
  Lanes *const z = lanes_at(work->shared.latent);
  find_gaussian(map, work);
  for (size_t j = 0; j < map->mapped; j++) {
    z[j] = *lanes_at(work->shared.scale) *
           sparse_dot(coupling, coupling.starts[j], coupling.starts[j + 1], offsets);
  }
  solve_lower(map->live, factor, 0, (int)map->mapped, z);
  for (size_t j = 0; j < map->mapped; j++) {
    z[j] += offsets[j] / factor[map->live.starts[j]] - lanes_at(work->mean)[j];
    for (int at = map->live.starts[j] + 1; at < map->live.starts[j + 1]; at++) {
      z[j] += factor[at] * offsets[map->live.index[at]];
    }
  }
  if (map->correction.shifts) {
    invert_correction(&map->correction, &work->correction, z);
  }
}

// With a = R^-1 gradient and k = R'^-1 a, the potential changes by
//   k'dr - k'dR (R^-1 r) - (x - center)'dR a + d log det R.
// Below a segment, dR follows from dL and ds, which brings in what was sent and received.
KERNEL void pull_back(const ConditionalMap *given_map, const MapWork *given_work) {
  const ConditionalMap map = *given_map;
  const MapWork work = *given_work;
  Lanes *const a = lanes_at(work.shared.gradient);
  Lanes *const k = lanes_at(work.newton_step);
  sweep_down(given_map, given_work, a, lanes_at(work.sent[1]));
  for (size_t j = 0; j < map.hierarchy.size; j++) {
    k[j] = j < map.mapped ? a[j] : lanes_of(0);
  }
  sweep_up(given_map, given_work, k, lanes_at(work.received[1]));

  const Lanes *const y = lanes_at(work.mean);
  const Lanes *const offsets = lanes_at(work.shared.offsets);
  const Lanes *const sent[] = {lanes_at(work.sent[0]), lanes_at(work.sent[1])};
  const Lanes *const received[] = {lanes_at(work.received[0]), lanes_at(work.received[1])};
  const Lanes *const factor = lanes_at(work.factor);
  Lanes *const all_slopes = lanes_at(work.factor_slopes);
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
    along_scale += reverse_conditional(&map, &work, j, length, slopes, map.live.values + first);
    along_log_scale -= received[0][j] * a[j] + received[1][j] * y[j];
  }
  *lanes_at(work.shared.log_scale_slope) +=
      along_log_scale + along_scale * *lanes_at(work.shared.scale);
  if (map.correction.shifts) {
    reverse_correction(&given_map->correction, &given_work->correction, a);
  }
}

#endif
