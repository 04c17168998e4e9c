#include "core/chain/ess.h"

#include <math.h>

// Returns the variance of the chains' means.
static double center_chains(double *series, size_t length, size_t chains) {
  double sum = 0;
  double squares = 0;
  for (size_t chain = 0; chain < chains; chain++, series += length) {
    double mean = 0;
    for (size_t i = 0; i < length; i++) {
      mean += series[i];
    }
    mean /= (double)length;
    for (size_t i = 0; i < length; i++) {
      series[i] -= mean;
    }
    sum += mean;
    squares += mean * mean;
  }
  return (squares - sum * sum / (double)chains) / (double)(chains - 1);
}

static double autocovariance(const double *series, size_t length, size_t chains, size_t lag) {
  double sums[4] = {0};
  for (size_t chain = 0; chain < chains; chain++, series += length) {
    size_t i = 0;
    for (; i + lag + 4 <= length; i += 4) {
      sums[0] += series[i] * series[i + lag];
      sums[1] += series[i + 1] * series[i + lag + 1];
      sums[2] += series[i + 2] * series[i + lag + 2];
      sums[3] += series[i + 3] * series[i + lag + 3];
    }
    for (; i + lag < length; i++) {
      sums[0] += series[i] * series[i + lag];
    }
  }
  return (sums[0] + sums[1] + sums[2] + sums[3]) / (double)(length * chains);
}

// Geyer's initial monotone sequence ends after a few lags in a chain that mixes, so the lags are
// summed directly.
double effective_size(double *series, size_t length, size_t chains, Pacer *pacer) {
  const double between = center_chains(series, length, chains);
  const double variance = autocovariance(series, length, chains, 0);
  const double within = variance * (double)length / (double)(length - 1);
  if (!(variance + between > 0)) {
    return NAN;
  }
  double time = -1;
  double least_pair = INFINITY;
  for (size_t lag = 0;; lag += 2) {
    double rho[2] = {1, 1};
    for (size_t k = lag == 0; k < 2; k++) {
      rho[k] -= (within - autocovariance(series, length, chains, lag + k)) / (variance + between);
    }
    const double pair = rho[0] + rho[1];
    if (!(pair > 0) || lag + 5 >= length) {
      time += rho[0] > 0 || pair >= 0 ? rho[0] : 0;
      break;
    }
    least_pair = fmin(least_pair, pair);
    time += 2 * least_pair;
    pace(pacer, 2 * length * chains);
  }
  const double count = (double)(length * chains);
  return count / fmax(time, 1 / log10(count));
}
