#include "summaries/mixing.h"

#include <math.h>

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
