#include "models/regression/tall/strata.h"

// Covers rounding in the masses and lengths.
#define MASS_MARGIN (1 + 1e-5)

// Proposals in unit time above which a row costs less in the vector pass of every step.
#define HEAVY_RATE 0.1

// (exp(s) - 1 - s) / s^2 grows with s, so a band's upper edge bounds all of its rows.
static void find_inflations(const Strata *strata, size_t count, double distance,
                            double *inflation) {
  inflation[0] = distance * distance;
  const double s = strata->band * distance;
  const double first = count > 1 ? expm1(s) : 0;
  double rise = first;
  for (size_t k = 1; k < count; k++, rise += first * (1 + rise)) {
    const double edge = (double)k * strata->band;
    inflation[k] = s < 1e-4 ? 0.51 * inflation[0] : (rise - (double)k * s) / (edge * edge);
  }
}

void strata_begin(const Remainder *remainder, size_t dim, Strata *strata) {
  const double distance = sqrt((double)dim) + 1;
  *strata = (Strata){.bounds = *remainder, .band = 0.5 / distance};
  find_inflations(strata, STRATA, distance, strata->typical_inflation);
  for (size_t k = 0; k < STRATA; k++) {
    strata->most_mass[k] = HEAVY_RATE / (sqrt((double)dim) * strata->typical_inflation[k]);
  }
}

// Each row takes the bound that is the tighter at a typical distance.
void place_rows(const Strata *strata, size_t count, const double *lengths, const double *envelopes,
                const double *weights, Placement *out) {
  const double global = strata->bounds.steepest / 2;
  const double bands_per_length = strata->bounds.growth / strata->band;
  for (size_t i = 0; i < count; i++) {
    const double length = lengths[i];
    const double weight = weights ? weights[i] : 1;
    const double bands = length * bands_per_length;
    const int band = bands < STRATA - 1 ? (int)bands + 1 : 0;
    const int local = (band > 0) & (envelopes[i] * strata->typical_inflation[band] <
                                    global * strata->typical_inflation[0]);
    // Indexing spares a branch that the processor could not predict.
    const double factors[] = {global, envelopes[i]};
    const double mass = MASS_MARGIN * weight * length * length * length * factors[local];
    int kind = local * band;
    if (weight == 0 || length == 0) {
      kind = ROW_IDLE;
    } else if (!(mass <= strata->most_mass[kind])) {
      kind = ROW_HEAVY;
    }
    out[i] = (Placement){mass, (float)length, (uint8_t)kind};
  }
}

void strata_fill(size_t count, const Placement *placements, SortedRow *rows, double *cumulative,
                 Strata *strata) {
  size_t next[ROW_KINDS] = {0};
  for (size_t i = 0; i < count; i++) {
    next[placements[i].kind]++;
  }
  strata->used = 1;
  for (size_t k = 0; k < ROW_KINDS; k++) {
    strata->used = k < STRATA && next[k] > 0 ? k + 1 : strata->used;
    strata->first[k + 1] = strata->first[k] + next[k];
    next[k] = strata->first[k];
  }
  double totals[ROW_KINDS] = {0};
  for (size_t i = 0; i < count; i++) {
    const Placement placement = placements[i];
    const size_t at = next[placement.kind]++;
    rows[at] = (SortedRow){(uint32_t)i, placement.length};
    cumulative[at] = totals[placement.kind] += placement.mass;
  }
  strata->rows = rows;
  strata->cumulative = cumulative;
}

double strata_bound(const Strata *strata, double distance, Shares *shares) {
  find_inflations(strata, strata->used, distance, shares->inflation);
  double total = 0;
  for (size_t k = 0; k < strata->used; k++) {
    if (strata->first[k] < strata->first[k + 1]) {
      total += shares->inflation[k] * strata->cumulative[strata->first[k + 1] - 1];
    }
    shares->cumulative[k] = total;
  }
  return total;
}

// An index, with the probabilities whose running sums these are.
static size_t draw_by_sums(size_t count, const double *sums, Stream *stream) {
  const double level = stream_uniform(stream) * sums[count - 1];
  size_t first = 0;
  while (count > 1) {
    const size_t half = count / 2;
    first += sums[first + half - 1] < level ? half : 0;
    count -= half;
  }
  return first;
}

SortedRow strata_draw(const Strata *strata, const Shares *shares, Stream *stream, double *bound) {
  const size_t k = draw_by_sums(strata->used, shares->cumulative, stream);
  const size_t first = strata->first[k];
  const double *const sums = strata->cumulative + first;
  const size_t i = draw_by_sums(strata->first[k + 1] - first, sums, stream);
  *bound = (sums[i] - (i > 0 ? sums[i - 1] : 0)) * shares->inflation[k];
  return strata->rows[first + i];
}
