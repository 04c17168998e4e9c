#include "core/metric/metric.h"

static void times(const Metric *metric, const double *u, double *out) {
  vector_copy(metric->dim, u, out);
}

static const MetricTable table = {.times = times, .transposed_times = times};

Metric unit_metric(const Kernels *kernels, size_t dim) {
  return (Metric){.table = &table, .kernels = kernels, .dim = dim};
}
