#include "core/coordinates/tree_basis.h"

#include <math.h>

static void add_to_nodes(const TreeBasis *tree, double amount, double *point) {
  for (size_t k = 0; k < tree->count; k++) {
    point[tree->nodes[k] - 1] += amount;
  }
}

static double sum_of_nodes(const TreeBasis *tree, const double *point) {
  double sum = 0;
  for (size_t k = 0; k < tree->count; k++) {
    sum += point[tree->nodes[k] - 1];
  }
  return sum;
}

static double apply(const void *data, double *point, void *state) {
  (void)state;
  const TreeBasis *const tree = data;
  const double mean = point[tree->nodes[0] - 1];
  point[tree->nodes[0] - 1] = 0;
  for (size_t k = 1; k < tree->count; k++) {
    point[tree->parents[k] - 1] -= point[tree->nodes[k] - 1];
  }
  add_to_nodes(tree, mean, point);
  return log((double)tree->count);
}

static void invert(const void *data, double *point, void *state) {
  (void)state;
  const TreeBasis *const tree = data;
  const double mean = sum_of_nodes(tree, point) / (double)tree->count;
  add_to_nodes(tree, -mean, point);
  for (size_t k = tree->count - 1; k > 0; k--) {
    point[tree->parents[k] - 1] += point[tree->nodes[k] - 1];
  }
  point[tree->nodes[0] - 1] = mean;
}

static void pull(const void *data, void *state, double *gradient) {
  (void)state;
  const TreeBasis *const tree = data;
  const double sum = sum_of_nodes(tree, gradient);
  for (size_t k = tree->count - 1; k > 0; k--) {
    gradient[tree->nodes[k] - 1] -= gradient[tree->parents[k] - 1];
  }
  gradient[tree->nodes[0] - 1] = sum;
}

Layer tree_layer(const TreeBasis *basis) {
  static const LayerTable table = {.apply = apply, .invert = invert, .pull = pull};
  return (Layer){&table, basis, sizeof(double)};
}
