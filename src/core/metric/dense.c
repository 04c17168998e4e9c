#include "core/metric/metric.h"

static void times(const Metric *metric, const double *u, double *out) {
  const LinearMap *const root = metric->data;
  metric->kernels->matrix_times(&root->dense, u, out);
}

static void transposed_times(const Metric *metric, const double *g, double *out) {
  const LinearMap *const root = metric->data;
  metric->kernels->matrix_times(&root->transposed, g, out);
}

static void row(const Metric *metric, size_t i, double *out) {
  const LinearMap *const root = metric->data;
  vector_copy(metric->dim, root->transposed.values + i * padded(metric->dim), out);
}

static const MetricTable table = {.times = times, .transposed_times = transposed_times, .row = row};

Metric dense_metric(const Kernels *kernels, const LinearMap *root, Allocator allocator) {
  const size_t dim = root->rows;
  double *const diagonal = allocate_vector(allocator, dim);
  for (size_t i = 0; i < dim; i++) {
    diagonal[i] = root->dense.values[i * padded(dim) + i];
  }
  return (Metric){&table, kernels, dim, diagonal, root};
}
