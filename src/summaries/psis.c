#include "summaries/psis.h"

#include <float.h>
#include <math.h>

#include "summaries/pareto.h"

enum { SHORTEST_TAIL = 5 };

// Here weights are the inverse likelihoods over their greatest. Those of the `tail` come in
// descending order, and are followed by the cut-off. Returns k, and if that is finite leaves the
// smoothed weights in work->tail.
static double smooth_tail(const PsisWork *work, size_t length, const Entry *tail) {
  const double least = tail[0].value;
  if (length < SHORTEST_TAIL || tail[length - 1].value - least < DBL_EPSILON / 100) {
    return INFINITY;
  }
  const double cutoff = exp(least - tail[length].value);
  for (size_t j = 0; j < padded(length); j++) {
    work->tail[j] = j < length ? exp(least - tail[length - 1 - j].value) - cutoff : 0;
  }
  const Pareto law = fit_pareto(work->series->kernels, length, work->tail);
  for (size_t j = 0; j < length; j++) {
    const double probability = ((double)(length - j) - 0.5) / (double)length;
    work->tail[j] = fmin(cutoff + pareto_quantile(law, probability), 1);
  }
  return isfinite(work->tail[0]) && law.sigma > 0 ? law.k : INFINITY;
}

// A weight times its likelihood is the same at all draws but the `length` smoothed ones, where it
// has gained a factor.
static void estimate(const PsisWork *work, const double *log_lik, double least, size_t length,
                     const Entry *tail, LeftOut *out) {
  const SummaryKernels *const kernels = work->series->kernels;
  const size_t count = work->sorter->count;
  double largest_gain = 0;
  for (size_t j = 0; j < length; j++) {
    work->gains[j] = log(work->tail[j]) + (tail[j].value - least);
    largest_gain = fmax(largest_gain, work->gains[j]);
  }
  const double plain_gain = exp(-largest_gain);
  const double gain = (double)(count - length) * plain_gain +
                      kernels->exponentials(length, 1, largest_gain, work->gains, work->gains).sum;

  // In units of the greatest smoothed weight, which may be tiny.
  const double unit = length > 0 ? work->tail[0] : 1;
  kernels->exponentials(count, -1, least - log(unit), log_lik, work->values);
  for (size_t j = 0; j < length; j++) {
    work->values[tail[j].place] = work->tail[j] / unit;
  }
  const Sums weights = kernels->subtract(count, 0, work->values, work->values);
  out->log_total = log(weights.sum) + log(unit) - least;
  out->squared_weights = weights.squares / (weights.sum * weights.sum);
  out->elpd = log(gain) + largest_gain - out->log_total;

  // The sum of the squared gaps between a draw's shares of the weights and of the estimate.
  for (size_t j = 0; j < length; j++) {
    work->values[tail[j].place] -= (work->gains[j] - plain_gain) / gain * weights.sum;
  }
  const double plain = plain_gain / gain * weights.sum;
  out->relative_variance = kernels->subtract(count, plain, work->values, work->values).squares /
                           (weights.sum * weights.sum);
}

LeftOut leave_out(const PsisWork *work, const double *log_lik, Extent extent, double *log_weights) {
  const size_t count = work->sorter->count;
  const double draws = (double)count;
  const Sums likelihoods =
      work->series->kernels->exponentials(count, 1, extent.most, log_lik, work->values);
  load_series(work->series, work->values);
  const double ess = series_ess(work->series);
  LeftOut out = {.lpd = extent.most + log(likelihoods.sum / draws),
                 .relative_efficiency = isnan(ess) ? 1 : ess / draws};
  out.tail_length = ceil(fmin(0.2 * draws, 3 * sqrt(draws / out.relative_efficiency)));

  prepare_selection(work->sorter, log_lik, extent);
  const Entry *const tail = select_ranks(work->sorter, 0, (size_t)out.tail_length);
  out.pareto_k = smooth_tail(work, (size_t)out.tail_length, tail);
  const size_t smoothed = isfinite(out.pareto_k) ? (size_t)out.tail_length : 0;
  estimate(work, log_lik, extent.least, smoothed, tail, &out);
  for (size_t i = 0; log_weights && i < count; i++) {
    log_weights[i] = -log_lik[i];
  }
  for (size_t j = 0; log_weights && j < smoothed; j++) {
    log_weights[tail[j].place] = log(work->tail[j]) - extent.least;
  }
  return out;
}
