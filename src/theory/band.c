// The elimination of Grassmann, Taksar and Heyman. It never subtracts, so the smallest
// probabilities are as accurate as the largest.
#include "theory/band.h"

#include <math.h>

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
  for (size_t state = 0; state < band->states; state++) {
    law[state] = 0;
  }
  const double up = *band_entry(band, anchor, anchor + 1);
  const double down = *band_entry(band, anchor + 1, anchor);
  if (up + down > 0) {
    return add_law(band, anchor, down, up, 1, work, pacer, law);
  }
  return add_law(band, anchor, 1, 0, 0.5, work, pacer, law) &&
         add_law(band, anchor, 0, 1, 0.5, work, pacer, law);
}
