#include "core/metric/metric.h"

static void times(const Metric *metric, const double *u, double *out) {
  vector_multiply(metric->kernels, metric->dim, metric->diagonal, u, out);
}

static const MetricTable table = {.times = times, .transposed_times = times};

Metric diagonal_metric(const Kernels *kernels, size_t dim, const double *scales) {
  return (Metric){.table = &table, .kernels = kernels, .dim = dim, .diagonal = scales};
}
