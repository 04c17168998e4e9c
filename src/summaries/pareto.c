#include "summaries/pareto.h"

#include <math.h>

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
Pareto fit_pareto(const SummaryKernels *kernels, size_t count, const double *excesses) {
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

double pareto_quantile(Pareto law, double probability) {
  return law.sigma * expm1(-law.k * log1p(-probability)) / law.k;
}
