#include "summaries/convergence.h"

#include <math.h>

static double quantile_ess(ConvergenceWork *work, const double *draws, double quantile) {
  double *const below = work->values;
  for (size_t i = 0; i < work->sorter->count; i++) {
    below[i] = draws[i] <= quantile;
  }
  load_series(&work->series, below);
  return series_ess(&work->series);
}

// Returns how many are left.
static size_t drop_middle_draws(ChainLayout layout, Entry *sorted) {
  const size_t count = layout.iterations * layout.chains;
  if (layout.iterations % 2 == 0) {
    return count;
  }
  size_t kept = 0;
  for (size_t i = 0; i < count; i++) {
    sorted[kept] = sorted[i];
    kept += sorted[i].place % layout.iterations != layout.iterations / 2;
  }
  return kept;
}

static void load_normal_scores(ConvergenceWork *work, size_t count, const Entry *sorted) {
  for (size_t first = 0; first < count;) {
    size_t last = first;
    for (; last + 1 < count && sorted[last + 1].value == sorted[first].value; last++) {
    }
    const double score = work->normal_scores[first + last];
    for (; first <= last; first++) {
      work->values[sorted[first].place] = score;
    }
  }
  load_series(&work->series, work->values);
}

// The distances from the median, in order. They are merged from both ends inwards.
static void fold(size_t count, const Entry *sorted, double median, Entry *out) {
  for (size_t low = 0, high = count - 1; count > 0; count--) {
    const bool is_low = median - sorted[low].value > sorted[high].value - median;
    const Entry farthest = sorted[is_low ? low : high];
    out[count - 1] = (Entry){fabs(farthest.value - median), farthest.place, 0};
    low += is_low;
    high -= !is_low;
  }
}

Convergence diagnose(ConvergenceWork *work, const double *draws, Entry *sorted) {
  const Sorter *const sorter = work->sorter;
  Convergence found = {.ess_lower = quantile_ess(work, draws, find_quantile(sorter, sorted, 0.05)),
                       .ess_upper = quantile_ess(work, draws, find_quantile(sorter, sorted, 0.95))};
  load_series(&work->series, draws);
  found.ess_mean = series_ess(&work->series);

  const double median = find_quantile(sorter, sorted, 0.5);
  const size_t count = drop_middle_draws(work->series.layout, sorted);
  load_normal_scores(work, count, sorted);
  found.ess_bulk = series_ess(&work->series);
  const double bulk = series_rhat(&work->series);
  fold(count, sorted, median, sorter->spare);
  load_normal_scores(work, count, sorter->spare);
  const double tail = series_rhat(&work->series);
  found.rhat = isnan(tail) ? NAN : fmax(bulk, tail);
  return found;
}

static double share_below(const double *draws, size_t count, double cut) {
  size_t below = 0;
  for (size_t i = 0; i < count; i++) {
    below += draws[i] <= cut;
  }
  return (double)below / (double)count;
}

static Mixing indicator_mixing(const double *draws, size_t iterations, size_t chains, double cut) {
  const size_t batch_length = iterations / BATCHES;
  const size_t half_batches = BATCHES / 2;
  double sum = 0;
  double batch_squares = 0;
  double half_squares = 0;
  for (size_t half = 0; half < 2 * chains; half++) {
    const double *const first = draws + half / 2 * iterations + half % 2 * (iterations / 2);
    double half_mean = 0;
    for (size_t batch = 0; batch < half_batches; batch++) {
      const double share = share_below(first + batch * batch_length, batch_length, cut);
      half_mean += share / (double)half_batches;
      batch_squares += share * share;
    }
    sum += half_mean;
    half_squares += half_mean * half_mean;
  }
  const double halves = 2 * (double)chains;
  const double batches = BATCHES * (double)chains;
  const double mean = sum / halves;
  const double variance = mean * (1 - mean);
  if (variance < 1e-12) {
    return (Mixing){NAN, NAN};
  }
  const double between_batches = fmax(batch_squares / batches - mean * mean, 0);
  const double between_halves = fmax(half_squares / halves - mean * mean, 0);
  const double within = fmax(variance - between_halves, 0);
  return (Mixing){.rhat = sqrt(1 + between_halves * halves / (halves - 1) / within),
                  .ess = (batches - 1) * variance / between_batches};
}

Mixing measure_mixing(const double *draws, size_t iterations, size_t chains, const double *cuts,
                      size_t cut_count) {
  Mixing worst = {NAN, NAN};
  for (size_t k = 0; k < cut_count; k++) {
    const Mixing found = indicator_mixing(draws, iterations, chains, cuts[k]);
    worst.rhat = fmax(worst.rhat, found.rhat);
    worst.ess = fmin(worst.ess, found.ess);
  }
  return worst;
}
