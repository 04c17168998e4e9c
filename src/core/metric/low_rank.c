// L is a diagonal plus U V', where U and V have few columns.
#include "core/metric/metric.h"

static void multiply(const Metric *metric, const Matrix *left, const Matrix *right, const double *x,
                     double *out) {
  const LowRank *const root = metric->data;
  vector_multiply(metric->kernels, metric->dim, root->scales, x, out);
  for (size_t k = 0; k < left->columns; k++) {
    const double weight = vector_dot(metric->kernels, metric->dim, matrix_column(right, k), x);
    vector_add_scaled(metric->kernels, metric->dim, weight, matrix_column(left, k), out);
  }
}

static void times(const Metric *metric, const double *u, double *out) {
  const LowRank *const root = metric->data;
  multiply(metric, &root->left, &root->right, u, out);
}

static void transposed_times(const Metric *metric, const double *g, double *out) {
  const LowRank *const root = metric->data;
  multiply(metric, &root->right, &root->left, g, out);
}

static void row(const Metric *metric, size_t i, double *out) {
  const LowRank *const root = metric->data;
  memset(out, 0, padded(metric->dim) * sizeof(double));
  out[i] = root->scales[i];
  for (size_t k = 0; k < root->left.columns; k++) {
    vector_add_scaled(metric->kernels, metric->dim, matrix_column(&root->left, k)[i],
                      matrix_column(&root->right, k), out);
  }
}

static const MetricTable table = {.times = times, .transposed_times = transposed_times, .row = row};

Metric low_rank_metric(const Kernels *kernels, const LowRank *root, Allocator allocator) {
  const size_t dim = root->left.rows;
  double *const diagonal = allocate_vector(allocator, dim);
  vector_copy(dim, root->scales, diagonal);
  for (size_t k = 0; k < root->left.columns; k++) {
    for (size_t i = 0; i < dim; i++) {
      diagonal[i] += matrix_column(&root->left, k)[i] * matrix_column(&root->right, k)[i];
    }
  }
  return (Metric){&table, kernels, dim, diagonal, root};
}
