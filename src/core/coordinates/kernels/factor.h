// The Cholesky factor L of a segment of Q, its solves, and its derivative in reverse mode.
#ifndef PDMP_CORE_COORDINATES_KERNELS_FACTOR_H
#define PDMP_CORE_COORDINATES_KERNELS_FACTOR_H

#include "core/coordinates/kernels/conditional.h"
#include "simd/lane_math.h"

// Right-looking. Returns log det L. A pivot that rounding has made negative gives NaN in x.
INLINE Lanes factorise(const ConditionalMap *map, const MapWork *work) {
  Lanes *const factor = lanes_at(work->factor);
  begin_precision(map, work);
  const int *update = map->updates;
  Lanes log_det = lanes_of(0);
  Lanes product = lanes_of(1);
  for (size_t j = 0; j < map->mapped; j++) {
    Lanes *const column = factor + map->live.starts[j];
    const int length = map->live.starts[j + 1] - map->live.starts[j];
    const Lanes pivot = lanes_sqrt(finish_precision_column(map, work, j, column));
    const Lanes inverse = column[0] = 1 / pivot;
    for (int a = 1; a < length; a++) {
      column[a] *= inverse;
    }
    for (int a = 1; a < length; a++) {
      const Lanes multiple = column[a];
      for (int b = a; b < length; b++) {
        factor[*update++] -= multiple * column[b];
      }
    }
    product *= pivot;
    log_det += lanes_take_exponent(&product);
  }
  return log_det + lanes_log(product);
}

// These two work on the columns from `first` up to `end`, which are a segment.
INLINE void solve_lower(Sparse live, const Lanes *factor, int first, int end, Lanes *x) {
  for (int j = first; j < end; j++) {
    const int last = live.starts[j + 1];
    const Lanes value = x[j] *= factor[live.starts[j]];
    for (int at = live.starts[j] + 1; at < last; at++) {
      x[live.index[at]] -= factor[at] * value;
    }
  }
}

INLINE void solve_upper(Sparse live, const Lanes *factor, int first, int end, const Lanes *x,
                        Lanes *out) {
  for (int j = end - 1; j >= first; j--) {
    Lanes value = x[j];
    // The entry that was found last is needed last.
    for (int at = live.starts[j + 1] - 1; at > live.starts[j]; at--) {
      value -= factor[at] * out[live.index[at]];
    }
    out[j] = value * factor[live.starts[j]];
  }
}

// Turns the slopes in a column of L into those in the same column of Q. That must be done
// already for the later columns. `update` is the column's first.
INLINE void reverse_column(int length, const Lanes *column, const int *update,
                           const Lanes *all_slopes, Lanes *slopes) {
  for (int a = 1; a < length; a++) {
    const Lanes entry = column[a];
    Lanes sum = 2 * all_slopes[*update++] * entry;
    for (int b = a + 1; b < length; b++) {
      const Lanes slope = all_slopes[*update++];
      sum += slope * column[b];
      slopes[b] -= slope * entry;
    }
    slopes[a] = (slopes[a] - sum) * column[0];
    slopes[0] -= slopes[a] * entry;
  }
  slopes[0] *= 0.5 * column[0];
}

#endif
