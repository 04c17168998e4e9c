// A metric, or inverse mass matrix, is a covariance L L' that is held as its root L. A kind of
// metric is a file with a table and a constructor. Moves use the operations, and never ask which
// kind they have. Vectors are padded, and a result never overlaps its argument.
#ifndef PDMP_CORE_METRIC_METRIC_H
#define PDMP_CORE_METRIC_METRIC_H

#include "core/allocator.h"
#include "simd/algebra.h"

typedef struct Metric Metric;

typedef struct {
  // L u, and L'g.
  void (*times)(const Metric *metric, const double *u, double *out);
  void (*transposed_times)(const Metric *metric, const double *g, double *out);
  // Row i of L. NULL if L is diagonal, so that each coordinate moves one variable alone.
  void (*row)(const Metric *metric, size_t i, double *out);
} MetricTable;

struct Metric {
  const MetricTable *table;
  const Kernels *kernels;
  size_t dim;
  const double *diagonal; // of L; NULL only if L is the identity
  const void *data;
};

typedef struct {
  const double *scales;
  Matrix left, right;
} LowRank;

// The arguments must outlive the metric. With NULL for its `scales`, a diagonal one is the unit.
Metric diagonal_metric(const Kernels *kernels, size_t dim, const double *scales);
Metric dense_metric(const Kernels *kernels, const LinearMap *root, Allocator allocator);
Metric low_rank_metric(const Kernels *kernels, const LowRank *root, Allocator allocator);

static inline void metric_times(const Metric *metric, const double *u, double *out) {
  metric->table->times(metric, u, out);
}

static inline void metric_transposed_times(const Metric *metric, const double *g, double *out) {
  metric->table->transposed_times(metric, g, out);
}

static inline double metric_diagonal(const Metric *metric, size_t i) {
  return metric->diagonal ? metric->diagonal[i] : 1;
}

static inline bool metric_is_on_axes(const Metric *metric) {
  return !metric->table->row;
}

// The products are then copies, which a chain spares itself by sharing its vectors.
static inline bool metric_is_identity(const Metric *metric) {
  return !metric->diagonal;
}

#endif
