// The exact columns of the Cholesky factor L of Q, and their derivative in reverse mode.
#ifndef PDMP_CORE_COORDINATES_KERNELS_FACTOR_H
#define PDMP_CORE_COORDINATES_KERNELS_FACTOR_H

#include "core/coordinates/kernels/conditional.h"
#include "simd/lane_math.h"

// Where the rows below a panel begin in its column c.
INLINE int tail_of(Sparse live, Panel panel, int width, int c) {
  return live.starts[panel.first + c] + width - c;
}

// Takes the products of a panel's entries from the later columns. Returns the next update.
INLINE const int *update_later(Sparse live, Panel panel, int width, const int *update,
                               Lanes *factor) {
  const Lanes *tails[WIDEST_PANEL];
  UNROLLED
  for (int c = 0; c < width; c++) {
    tails[c] = factor + tail_of(live, panel, width, c);
  }
  for (int a = 0; a < panel.updated; a++) {
    Lanes multiples[WIDEST_PANEL];
    UNROLLED
    for (int c = 0; c < width; c++) {
      multiples[c] = tails[c][a];
    }
    for (int b = a; b < panel.rows; b++, update++) {
      Lanes entry = factor[*update];
      UNROLLED
      for (int c = 0; c < width; c++) {
        entry -= multiples[c] * tails[c][b];
      }
      factor[*update] = entry;
    }
  }
  return update;
}

// Right-looking. A pivot that rounding has made negative gives NaN in x.
INLINE const int *factorise_panel(const ConditionalMap *map, const MapWork *work, Panel panel,
                                  int width, const int *update, Lanes *product) {
  Lanes *const factor = lanes_at(work->factor);
  UNROLLED
  for (int c = 0; c < width; c++) {
    const int j = panel.first + c;
    Lanes *const column = factor + map->live.starts[j];
    const int length = panel.rows + width - c;
    const Lanes pivot = lanes_sqrt(finish_precision_column(map, work, (size_t)j, column));
    const Lanes inverse = column[0] = 1 / pivot;
    *product *= pivot;
    for (int a = 1; a < length; a++) {
      column[a] *= inverse;
    }
    for (int a = 1; a < width - c; a++) {
      Lanes *const later = factor + map->live.starts[j + a];
      const Lanes multiple = column[a];
      for (int b = a; b < length; b++) {
        later[b - a] -= multiple * column[b];
      }
    }
  }
  return update_later(map->live, panel, width, update, factor);
}

// Returns the logarithm of the product of the pivots.
KERNEL Lanes factorise(const ConditionalMap *given_map, const MapWork *given_work) {
  const ConditionalMap map = *given_map;
  const MapWork work = *given_work;
  // Leaves hold most of a large factor. Each is begun only in its turn, so that it is in the cache.
  for (size_t k = 0; k < map.panel_count; k++) {
    const Panel panel = map.panels[k];
    if (!panel.is_leaf) {
      begin_precision(&map, &work, panel.first, panel.first + panel.width);
    }
  }
  begin_precision(&map, &work, (int)map.exact, (int)map.mapped);
  const int *update = map.updates;
  Lanes log_det = lanes_of(0);
  Lanes product = lanes_of(1);
  for (size_t k = 0; k < map.panel_count; k++) {
    const Panel panel = map.panels[k];
    if (panel.is_leaf) {
      begin_precision(&map, &work, panel.first, panel.first + panel.width);
    }
    update = panel.width == 1 ? factorise_panel(&map, &work, panel, 1, update, &product)
             : panel.width == 2
                 ? factorise_panel(&map, &work, panel, 2, update, &product)
                 : factorise_panel(&map, &work, panel, WIDEST_PANEL, update, &product);
    log_det += lanes_take_exponent(&product);
  }
  return log_det + lanes_log(product);
}

INLINE void reverse_later(Sparse live, Panel panel, int width, const int *update,
                          const Lanes *factor, Lanes *restrict own_slopes) {
  const Lanes *tails[WIDEST_PANEL];
  Lanes *slopes[WIDEST_PANEL];
  UNROLLED
  for (int c = 0; c < width; c++) {
    tails[c] = factor + tail_of(live, panel, width, c);
    slopes[c] = own_slopes + (tail_of(live, panel, width, c) - live.starts[panel.first]);
  }
  for (int a = 0; a < panel.updated; a++) {
    const Lanes on_diagonal = 2 * factor[*update++];
    Lanes entries[WIDEST_PANEL];
    Lanes sums[WIDEST_PANEL];
    UNROLLED
    for (int c = 0; c < width; c++) {
      entries[c] = tails[c][a];
      sums[c] = on_diagonal * entries[c];
    }
    for (int b = a + 1; b < panel.rows; b++) {
      const Lanes slope = factor[*update++];
      UNROLLED
      for (int c = 0; c < width; c++) {
        sums[c] += slope * tails[c][b];
        slopes[c][b] -= slope * entries[c];
      }
    }
    UNROLLED
    for (int c = 0; c < width; c++) {
      slopes[c][a] -= sums[c];
    }
  }
}

// From the slopes in a panel of L, which are its `own`, to those in the same columns of Q. These
// take the panel's place in the `factor`, as those of the later columns must have done already.
// `update` is the panel's first.
INLINE void reverse_panel(Sparse live, Panel panel, int width, const int *update, Lanes *factor,
                          Lanes *restrict own_slopes) {
  reverse_later(live, panel, width, update, factor, own_slopes);
  UNROLLED
  for (int c = width - 1; c >= 0; c--) {
    Lanes *const column = factor + live.starts[panel.first + c];
    Lanes *const slopes = own_slopes + (live.starts[panel.first + c] - live.starts[panel.first]);
    const int length = panel.rows + width - c;
    for (int a = 1; a < width - c; a++) {
      const Lanes *const later = factor + live.starts[panel.first + c + a];
      const Lanes entry = column[a];
      Lanes sum = 2 * later[0] * entry;
      for (int b = a + 1; b < length; b++) {
        sum += later[b - a] * column[b];
        slopes[b] -= later[b - a] * entry;
      }
      slopes[a] -= sum;
    }
    const Lanes inverse = column[0];
    Lanes sum = lanes_of(0);
    for (int a = 1; a < length; a++) {
      sum += slopes[a] * column[a];
      column[a] = slopes[a] * inverse;
    }
    column[0] = 0.5 * inverse * (slopes[0] - inverse * sum);
  }
}

#endif
