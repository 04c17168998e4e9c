#include "theory/grid.h"

#include <math.h>
#include <string.h>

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
  memset(spread->left, 0, span * sizeof(double));
  memset(spread->right, 0, span * sizeof(double));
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

// The elimination of Grassmann, Taksar and Heyman. It never subtracts, so the smallest
// probabilities are as accurate as the largest.

typedef struct {
  size_t begin, end;
} Range;

// States leave from the top down to the anchors, and then from the bottom up. These are the
// neighbours that remain when `state` leaves.
static Range remaining(const Band *band, size_t anchor, size_t state) {
  if (state > anchor) {
    return (Range){state > band->width ? state - band->width : 0, state};
  }
  const size_t last = state + band->width;
  return (Range){state + 1, (last < anchor + 1 ? last : anchor + 1) + 1};
}

// Skips the chain's visits to `state`, and leaves on its diagonal the chance of moving on from it.
// Returns false if there is none.
static bool eliminate(const Band *band, size_t anchor, size_t state, Pacer *pacer) {
  pace(pacer, band->width * band->width);
  const Range others = remaining(band, anchor, state);
  double onward = 0;
  for (size_t to = others.begin; to < others.end; to++) {
    onward += *band_entry(band, state, to);
  }
  *band_entry(band, state, state) = onward;
  for (size_t to = others.begin; to < others.end && onward > 0; to++) {
    const double share = *band_entry(band, state, to) / onward;
    for (size_t from = others.begin; from < others.end; from++) {
      *band_entry(band, from, to) += *band_entry(band, from, state) * share;
    }
  }
  return onward > 0;
}

// What flows into a state flows out. Logarithms carry the weight across a valley of any depth.
static double log_weight(const Band *band, size_t anchor, size_t state, const double *logs) {
  const Range others = remaining(band, anchor, state);
  double top = -INFINITY;
  for (size_t from = others.begin; from < others.end; from++) {
    if (*band_entry(band, from, state) > 0 && logs[from] > top) {
      top = logs[from];
    }
  }
  if (top == -INFINITY) {
    return top;
  }
  double inflow = 0;
  for (size_t from = others.begin; from < others.end; from++) {
    const double chance = *band_entry(band, from, state);
    inflow += chance > 0 ? chance * exp(logs[from] - top) : 0;
  }
  return top + log(inflow / *band_entry(band, state, state));
}

// Adds `share` times the law in which the anchors have the weights `lower` and `upper`.
static bool add_law(const Band *band, size_t anchor, double lower, double upper, double share,
                    double *logs, Pacer *pacer, double *law) {
  logs[anchor] = log(lower);
  logs[anchor + 1] = log(upper);
  for (size_t state = anchor; state > 0; state--) {
    logs[state - 1] = log_weight(band, anchor, state - 1, logs);
    pace(pacer, band->width);
  }
  for (size_t state = anchor + 2; state < band->states; state++) {
    logs[state] = log_weight(band, anchor, state, logs);
    pace(pacer, band->width);
  }
  double top = -INFINITY;
  for (size_t state = 0; state < band->states; state++) {
    top = logs[state] > top ? logs[state] : top;
  }
  double *const weights = logs;
  double total = 0;
  for (size_t state = 0; state < band->states; state++) {
    weights[state] = exp(logs[state] - top);
    total += weights[state];
  }
  for (size_t state = 0; state < band->states; state++) {
    law[state] += share * weights[state] / total;
  }
  return isfinite(total);
}

bool band_stationary_law(const Band *band, size_t anchor, double *work, Pacer *pacer, double *law) {
  for (size_t state = band->states - 1; state > anchor + 1; state--) {
    if (!eliminate(band, anchor, state, pacer)) {
      return false;
    }
  }
  for (size_t state = 0; state < anchor; state++) {
    if (!eliminate(band, anchor, state, pacer)) {
      return false;
    }
  }
  memset(law, 0, band->states * sizeof(double));
  const double up = *band_entry(band, anchor, anchor + 1);
  const double down = *band_entry(band, anchor + 1, anchor);
  if (up + down > 0) {
    return add_law(band, anchor, down, up, 1, work, pacer, law);
  }
  return add_law(band, anchor, 1, 0, 0.5, work, pacer, law) &&
         add_law(band, anchor, 0, 1, 0.5, work, pacer, law);
}
