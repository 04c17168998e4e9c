#include "core/coordinates/coupling.h"

// What the gradient needs of each child at one point.
typedef struct {
  double scale, share, score;
  double root, drift; // sqrt(r (1 - r)), and the location's derivative in first - second
} ChildState;

static const double *first_slopes(const Coupling *layer, size_t child) {
  return layer->slopes + child * 2 * (layer->scale_count + 1);
}

Spread child_spread(const Coupling *layer, size_t child, const double *point) {
  const double *const first = first_slopes(layer, child);
  const double *const second = first + layer->scale_count + 1;
  double sums[2] = {first[0], second[0]};
  for (size_t k = 0; k < layer->scale_count; k++) {
    const int parent = layer->scale_parents[child * layer->scale_count + k];
    sums[0] += first[k + 1] * parent_value(layer, parent, point);
    sums[1] += second[k + 1] * parent_value(layer, parent, point);
  }
  return spread_of(sums[0], sums[1]);
}

// Returns the location, and fills the state but for its score.
static double locate(const Coupling *layer, size_t child, const double *point, Spread spread,
                     ChildState *state) {
  double sums[BASES] = {0};
  const size_t end = (child + 1) * layer->term_count;
  for (size_t t = child * layer->term_count; t < end && layer->coefficients[t] != 0; t++) {
    sums[layer->term_bases[t]] +=
        layer->coefficients[t] * parent_value(layer, layer->term_parents[t], point);
  }
  const double share = spread.basis[BASIS_SHARE];
  const double root = spread.basis[BASIS_ROOT];
  *state =
      (ChildState){.scale = spread.scale,
                   .share = share,
                   .root = root,
                   .drift = root * (root * sums[BASIS_SHARE] + (0.5 - share) * sums[BASIS_ROOT])};
  return sums[BASIS_ONE] + share * sums[BASIS_SHARE] + root * sums[BASIS_ROOT];
}

static double apply(const void *data, double *point, void *state) {
  const Coupling *const layer = data;
  ChildState *const states = state;
  double log_jacobian = 0;
  for (size_t child = 0; child < layer->count; child++) {
    double *const value = &point[layer->children[child] - 1];
    const Spread spread = child_spread(layer, child, point);
    const double location = locate(layer, child, point, spread, &states[child]);
    states[child].score = *value;
    *value = location + spread.scale * *value;
    log_jacobian += spread.log_scale;
  }
  return log_jacobian;
}

static void invert(const void *data, double *point, void *state) {
  const Coupling *const layer = data;
  ChildState *const states = state;
  for (size_t child = 0; child < layer->count; child++) {
    double *const value = &point[layer->children[child] - 1];
    const Spread spread = child_spread(layer, child, point);
    *value = (*value - locate(layer, child, point, spread, &states[child])) / spread.scale;
    states[child].score = *value;
  }
}

// `slope` is the child's own gradient in x.
static void pass_to_parents(const Coupling *layer, size_t child, const ChildState *state,
                            double slope, double sign, double *gradient) {
  const double *const first = first_slopes(layer, child);
  const double *const second = first + layer->scale_count + 1;
  const double by_precision = sign * 0.5 * (1 - slope * state->scale * state->score);
  const double by_gap = sign * slope * state->drift;
  for (size_t k = 1; k <= layer->scale_count; k++) {
    const double gap = first[k] - second[k];
    gradient[layer->scale_parents[child * layer->scale_count + k - 1] - 1] +=
        by_precision * (second[k] + state->share * gap) + by_gap * gap;
  }
  const double basis[BASES] = {1, state->share, state->root};
  const size_t end = (child + 1) * layer->term_count;
  for (size_t t = child * layer->term_count; t < end && layer->coefficients[t] != 0; t++) {
    if (layer->term_parents[t]) {
      gradient[layer->term_parents[t] - 1] +=
          sign * slope * layer->coefficients[t] * basis[layer->term_bases[t]];
    }
  }
}

static void pull(const void *data, void *state, double *gradient) {
  const Coupling *const layer = data;
  const ChildState *const states = state;
  for (size_t child = 0; child < layer->count; child++) {
    double *const own = &gradient[layer->children[child] - 1];
    pass_to_parents(layer, child, &states[child], *own, 1, gradient);
    *own *= states[child].scale;
  }
}

static void push(const void *data, void *state, double *gradient) {
  const Coupling *const layer = data;
  const ChildState *const states = state;
  for (size_t child = 0; child < layer->count; child++) {
    double *const own = &gradient[layer->children[child] - 1];
    *own /= states[child].scale;
    pass_to_parents(layer, child, &states[child], *own, -1, gradient);
  }
}

Layer coupling_layer(const Coupling *layer) {
  static const LayerTable table = {apply, invert, pull, push};
  return (Layer){&table, layer, layer->count * sizeof(ChildState)};
}
