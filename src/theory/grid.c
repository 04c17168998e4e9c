#include "theory/grid.h"

#include <math.h>

// The law of the particle within a step, by velocity and by tick. Its start is tick step_ticks.
typedef struct {
  double left[2 * MOST_TICKS + 1], right[2 * MOST_TICKS + 1];
} Spread;

static void drift(Spread *spread, size_t span, size_t ticks) {
  for (size_t i = 0; i < span; i++) {
    const size_t mirrored = span - 1 - i;
    spread->left[i] = i + ticks < span ? spread->left[i + ticks] : 0;
    spread->right[mirrored] = mirrored >= ticks ? spread->right[mirrored - ticks] : 0;
  }
}

// The velocity is a two-state chain. Half of all refreshments turn it, and bounces turn it only
// from uphill to downhill.
static void turn(const GridLetter *letter, double slope, double *left, double *right) {
  const double hazard = letter->bounce_time * fabs(slope) + letter->refreshments;
  if (hazard == 0) {
    return;
  }
  double *const uphill = slope > 0 ? right : left;
  double *const downhill = slope > 0 ? left : right;
  const double settled_uphill = letter->refreshments / 2 / hazard;
  const double memory = exp(-hazard);
  const double settled = -expm1(-hazard) * (*left + *right);
  *uphill = memory * *uphill + settled * settled_uphill;
  *downhill = memory * *downhill + settled * (1 - settled_uphill);
}

static void run_step(const Grid *grid, size_t state, Spread *spread) {
  const size_t span = 2 * grid->step_ticks + 1;
  const double *const slopes = grid->slopes + state / 2 * grid->site_ticks;
  for (size_t i = 0; i < span; i++) {
    spread->left[i] = spread->right[i] = 0;
  }
  (state % 2 == 1 ? spread->right : spread->left)[grid->step_ticks] = 1;
  for (size_t k = 0; k < grid->length; k++) {
    const GridLetter *const letter = &grid->letters[k];
    if (letter->ticks > 0) {
      drift(spread, span, letter->ticks);
      continue;
    }
    for (size_t i = 0; i < span; i++) {
      if (spread->left[i] + spread->right[i] > 0) {
        turn(letter, slopes[i], &spread->left[i], &spread->right[i]);
      }
    }
  }
}

// A mirror stands half a site beyond each end. With RDBDR it acts as a sure bounce, which leaves
// the ratios of all probabilities as they are on the endless grid.
static size_t reflect(ptrdiff_t state, size_t states) {
  if (state < 0) {
    return (size_t)(-1 - state);
  }
  return (size_t)state < states ? (size_t)state : 2 * states - 1 - (size_t)state;
}

void grid_transitions(const Grid *grid, const Band *band, Pacer *pacer) {
  const size_t reach = grid->step_ticks / grid->site_ticks;
  Spread spread = {{0}, {0}};
  for (size_t from = 0; from < band->states; from++) {
    run_step(grid, from, &spread);
    pace(pacer, grid->length * grid->step_ticks);
    for (size_t k = 0; k <= 2 * reach; k++) {
      const ptrdiff_t to = 2 * ((ptrdiff_t)(from / 2 + k) - (ptrdiff_t)reach);
      *band_entry(band, from, reflect(to, band->states)) += spread.left[k * grid->site_ticks];
      *band_entry(band, from, reflect(to + 1, band->states)) += spread.right[k * grid->site_ticks];
    }
  }
}
