#include "summaries/psis.h"

#include <float.h>
#include <math.h>

// The generalised Pareto distribution, fitted by the method of Zhang and Stephens (2009) with the
// weak prior on its shape that the loo package adds.

// The likeliest shape, given theta = -k / sigma.
static double profile_shape(const SummaryKernels *kernels, size_t count, const double *x,
                            double theta) {
  const double reach = fabs(theta * x[count - 1]);
  // The kernel's product would lose the digits of small terms, or overflow.
  if (reach > 1e-3 && reach < 1e60) {
    return kernels->sum_log_linear(count, -theta, x) / (double)count;
  }
  double sum = 0;
  for (size_t i = 0; i < count; i++) {
    sum += log1p(-theta * x[i]);
  }
  return sum / (double)count;
}

// Theta is its posterior mean over a grid.
// The `excesses` are in ascending order, and padded. k is infinite where no fit is possible.
static Pareto fit_pareto(const SummaryKernels *kernels, size_t count, const double *excesses) {
  const double n = (double)count;
  const size_t points = 30 + (size_t)sqrt(n);
  const double quartile = excesses[(count + 2) / 4 - 1];
  double highest = -INFINITY;
  double total = 0;
  double weighted = 0;
  for (size_t j = 0; j < points && quartile > 0; j++) {
    const double theta =
        1 / excesses[count - 1] + (1 - sqrt((double)points / ((double)j + 0.5))) / (3 * quartile);
    const double k = profile_shape(kernels, count, excesses, theta);
    const double level = n * (log(-theta / k) - k - 1);
    const double rescale = level > highest ? exp(highest - level) : 1;
    const double weight = level > highest ? 1 : exp(level - highest);
    highest = fmax(highest, level);
    total = total * rescale + weight;
    weighted = weighted * rescale + weight * theta;
  }
  const double theta = weighted / total;
  if (!isfinite(theta)) {
    return (Pareto){INFINITY, NAN};
  }
  const double k = profile_shape(kernels, count, excesses, theta);
  return (Pareto){(k * n + 5) / (n + 10), -k / theta};
}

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
  if (!(law.sigma > 0 && isfinite(law.k))) {
    return INFINITY;
  }
  work->series->kernels->pareto_quantiles(length, law, cutoff, work->tail);
  return isfinite(work->tail[0]) ? law.k : INFINITY;
}

// Turns the likelihoods in work->values into weights in some `unit`, the tail's being smoothed.
static Sums find_weights(const PsisWork *work, const double *log_lik, Extent extent, double unit,
                         size_t length, const Entry *tail) {
  const SummaryKernels *const kernels = work->series->kernels;
  const size_t count = work->sorter->count;
  // A division is quicker than an exponential, and serves if no likelihood was cut off.
  if (extent.least - extent.most > LEAST_POWER) {
    const double least = exp(extent.least - extent.most);
    for (size_t j = 0; j < length; j++) {
      work->values[tail[j].place] = least / work->tail[j];
    }
    return kernels->reciprocals(count, least / unit, work->values, work->values);
  }
  kernels->exponentials(count, -1, extent.least - log(unit), log_lik, work->values);
  for (size_t j = 0; j < length; j++) {
    work->values[tail[j].place] = work->tail[j] / unit;
  }
  return kernels->subtract(count, 0, work->values, work->values);
}

// A weight times its likelihood is the same at all draws but the `length` smoothed ones, where it
// has gained a factor.
static void estimate(const PsisWork *work, const double *log_lik, Extent extent, size_t length,
                     const Entry *tail, LeftOut *out) {
  const SummaryKernels *const kernels = work->series->kernels;
  const size_t count = work->sorter->count;
  const double least = extent.least;
  double largest_gain = 0;
  kernels->logarithms(length, work->tail, work->gains);
  for (size_t j = 0; j < length; j++) {
    work->gains[j] += tail[j].value - least;
    largest_gain = work->gains[j] > largest_gain ? work->gains[j] : largest_gain;
  }
  const double plain_gain = exp(-largest_gain);
  const double gain = (double)(count - length) * plain_gain +
                      kernels->exponentials(length, 1, largest_gain, work->gains, work->gains).sum;

  // In units of the greatest smoothed weight, which may be tiny.
  const double unit = length > 0 ? work->tail[0] : 1;
  const Sums weights = find_weights(work, log_lik, extent, unit, length, tail);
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
                 .relative_efficiency = isnan(ess) ? 1 : ess / draws,
                 .range = extent.most - extent.least};
  out.tail_length = ceil(fmin(0.2 * draws, 3 * sqrt(draws / out.relative_efficiency)));

  const Entry *const tail = select_lowest(work->sorter, work->series->kernels, log_lik, extent,
                                          (size_t)out.tail_length + 1);
  out.pareto_k = smooth_tail(work, (size_t)out.tail_length, tail);
  const size_t smoothed = isfinite(out.pareto_k) ? (size_t)out.tail_length : 0;
  estimate(work, log_lik, extent, smoothed, tail, &out);
  for (size_t i = 0; log_weights && i < count; i++) {
    log_weights[i] = -log_lik[i];
  }
  for (size_t j = 0; log_weights && j < smoothed; j++) {
    log_weights[tail[j].place] = log(work->tail[j]) - extent.least;
  }
  return out;
}
