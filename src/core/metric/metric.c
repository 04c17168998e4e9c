// The unit, the diagonal and the dense metric.
#include "core/metric/metric.h"

static void diagonal_times(const Metric *metric, const double *u, double *out) {
  if (metric_is_identity(metric)) {
    vector_copy(metric->dim, u, out);
  } else {
    vector_multiply(metric->kernels, metric->dim, metric->diagonal, u, out);
  }
}

static const MetricTable diagonal_table = {.times = diagonal_times,
                                           .transposed_times = diagonal_times};

Metric diagonal_metric(const Kernels *kernels, size_t dim, const double *scales) {
  return (Metric){.table = &diagonal_table, .kernels = kernels, .dim = dim, .diagonal = scales};
}

static void dense_times(const Metric *metric, const double *u, double *out) {
  const LinearMap *const root = metric->data;
  metric->kernels->matrix_times(&root->dense, u, out);
}

static void dense_transposed_times(const Metric *metric, const double *g, double *out) {
  const LinearMap *const root = metric->data;
  metric->kernels->matrix_times(&root->transposed, g, out);
}

static void dense_row(const Metric *metric, size_t i, double *out) {
  const LinearMap *const root = metric->data;
  vector_copy(metric->dim, root->transposed.values + i * padded(metric->dim), out);
}

static const MetricTable dense_table = {
    .times = dense_times, .transposed_times = dense_transposed_times, .row = dense_row};

Metric dense_metric(const Kernels *kernels, const LinearMap *root, Allocator allocator) {
  const size_t dim = root->rows;
  double *const diagonal = allocate_vector(allocator, dim);
  for (size_t i = 0; i < dim; i++) {
    diagonal[i] = root->dense.values[i * padded(dim) + i];
  }
  return (Metric){&dense_table, kernels, dim, diagonal, root};
}
