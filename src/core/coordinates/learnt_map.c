#include "core/coordinates/learnt_map.h"

#include "transforms/spline.h"

typedef struct {
  double *theta, *slopes, *bends; // the last two are each spline's derivatives
  double *basis;                  // each value beside its derivative
  double *features, *combinations;
  double *values[BLOCKS];
  double *y, *scales, *noise; // the last is the part of y that grows with its scale
  // The potential's derivatives in each of these.
  double *by_theta, *by_features, *by_block, *by_values[BLOCKS], *by_y;
} State;

static double *next_vector(double **room, size_t length) {
  *room += padded(length);
  return *room - padded(length);
}

static size_t basis_length(const LearntMap *map) {
  return 2 * (1 + BASIS_SIZE * map->hyperparameter_count);
}

static size_t state_length(const LearntMap *map) {
  return 4 * padded(map->hyperparameter_count) + padded(basis_length(map)) +
         4 * padded(map->feature_count) + 2 * padded(sparse_entries(&map->parents)) +
         8 * padded(map->latent_count);
}

static State state_in(const LearntMap *map, void *memory) {
  double *room = memory;
  State state;
  state.theta = next_vector(&room, map->hyperparameter_count);
  state.slopes = next_vector(&room, map->hyperparameter_count);
  state.bends = next_vector(&room, map->hyperparameter_count);
  state.by_theta = next_vector(&room, map->hyperparameter_count);
  state.basis = next_vector(&room, basis_length(map));
  state.features = next_vector(&room, map->feature_count);
  state.combinations = next_vector(&room, map->feature_count);
  state.by_features = next_vector(&room, map->feature_count);
  state.by_block = next_vector(&room, map->feature_count);
  for (size_t k = 0; k < BLOCKS; k++) {
    state.values[k] = next_vector(&room, map->blocks[k].loadings.rows);
    state.by_values[k] = next_vector(&room, map->blocks[k].loadings.rows);
  }
  state.y = next_vector(&room, map->latent_count);
  state.scales = next_vector(&room, map->latent_count);
  state.noise = next_vector(&room, map->latent_count);
  state.by_y = next_vector(&room, map->latent_count);
  return state;
}

void map_features(const LearntMap *map, const double *theta, double *basis, double *features) {
  basis[0] = 1;
  basis[1] = 0;
  for (size_t k = 0; k < map->hyperparameter_count; k++) {
    double *const own = basis + 2 * (1 + k * BASIS_SIZE);
    const double rate = 1 / map->widths[k];
    const double t = rate * (theta[k] - map->center[map->hyperparameters[k] - 1]);
    const double small = exp(-fabs(t));
    const double level = copysign((1 - small) / (1 + small), t);
    own[0] = t;
    own[1] = rate;
    own[2] = (t > 0 ? t : 0) + log(1 + small);
    own[3] = rate * (1 + level) / 2;
    double power = 1;
    for (size_t p = 1; p <= HIGHEST_POWER; p++) {
      own[2 * p + 3] = (double)p * power * rate * (1 - level * level) / 2;
      own[2 * p + 2] = power *= level;
    }
  }
  for (size_t f = 0; f < map->feature_count; f++) {
    const int *const at = map->factors + FEATURE_FACTORS * f;
    features[f] = basis[2 * (size_t)at[0]] * basis[2 * (size_t)at[1]] * basis[2 * (size_t)at[2]];
  }
}

static void interpolate(const LearntMap *map, const State *state) {
  map_features(map, state->theta, state->basis, state->features);
  for (size_t k = 0; k < BLOCKS; k++) {
    const Block *const block = &map->blocks[k];
    map->kernels->matrix_times(&block->combinations.dense, state->features, state->combinations);
    map->kernels->matrix_times(&block->loadings, state->combinations, state->values[k]);
  }
  for (size_t j = 0; j < map->latent_count; j++) {
    state->scales[j] = exp(state->values[LOG_SCALES][j]);
  }
}

// The mean of y[j] given the later ones is a limit plus its scale times a shift.
typedef struct {
  double limit, shift;
} Mean;

static inline Mean conditional_mean(const LearntMap *map, const State *state, size_t j) {
  const Sparse *const parents = &map->parents;
  const double *const limits = parents->values;
  const double *const shifts = state->values[WEIGHT_SHIFTS];
  // Two sums of each, so that long ones do not wait on themselves.
  Mean even = {0, 0};
  Mean odd = {0, 0};
  int at = parents->starts[j + 1] - 1;
  for (; at > parents->starts[j]; at -= 2) {
    const double y[2] = {state->y[parents->index[at]], state->y[parents->index[at - 1]]};
    even = (Mean){even.limit + limits[at] * y[0], even.shift + shifts[at] * y[0]};
    odd = (Mean){odd.limit + limits[at - 1] * y[1], odd.shift + shifts[at - 1] * y[1]};
  }
  if (at == parents->starts[j]) {
    const double y = state->y[parents->index[at]];
    even = (Mean){even.limit + limits[at] * y, even.shift + shifts[at] * y};
  }
  const double limit = map->intercept_limits[j] + (even.limit + odd.limit);
  const double shift = state->values[INTERCEPT_SHIFTS][j];
  const double pull = even.shift + odd.shift;
  return map->is_scaled[j] ? (Mean){limit, shift + pull} : (Mean){limit + pull, shift};
}

static double apply(const void *data, double *point, void *memory) {
  const LearntMap *const map = data;
  const State state = state_in(map, memory);
  const size_t count = map->hyperparameter_count;
  double jacobian = 1;
  for (size_t k = 0; k < count; k++) {
    double normal = 0;
    for (size_t l = 0; l <= k; l++) {
      normal += map->root[l * count + k] * point[map->hyperparameters[l] - 1];
    }
    state.theta[k] =
        spline(map->quantiles + k * SPLINE_CONTROLS, normal, &state.slopes[k], &state.bends[k]);
    jacobian *= state.slopes[k] * map->root[k * count + k];
  }
  for (size_t k = 0; k < count; k++) {
    point[map->hyperparameters[k] - 1] = state.theta[k];
  }
  interpolate(map, &state);
  double log_jacobian = log(jacobian);
  for (size_t j = map->latent_count; j-- > 0;) {
    const int at = map->latent[j] - 1;
    const Mean mean = conditional_mean(map, &state, j);
    state.noise[j] = state.scales[j] * (point[at] + mean.shift);
    state.y[j] = mean.limit + state.noise[j];
    point[at] = map->center[at] + state.y[j];
    log_jacobian += state.values[LOG_SCALES][j];
  }
  return log_jacobian;
}

static void invert(const void *data, double *point, void *memory) {
  const LearntMap *const map = data;
  const State state = state_in(map, memory);
  const size_t count = map->hyperparameter_count;
  for (size_t k = 0; k < count; k++) {
    const double *const controls = map->quantiles + k * SPLINE_CONTROLS;
    state.theta[k] = point[map->hyperparameters[k] - 1];
    double normal = invert_spline(controls, state.theta[k]);
    spline(controls, normal, &state.slopes[k], &state.bends[k]);
    for (size_t l = 0; l < k; l++) {
      normal -= map->root[l * count + k] * point[map->hyperparameters[l] - 1];
    }
    point[map->hyperparameters[k] - 1] = normal / map->root[k * count + k];
  }
  interpolate(map, &state);
  for (size_t j = map->latent_count; j-- > 0;) {
    const int at = map->latent[j] - 1;
    state.y[j] = point[at] - map->center[at];
    const Mean mean = conditional_mean(map, &state, j);
    state.noise[j] = state.y[j] - mean.limit;
    point[at] = state.noise[j] / state.scales[j] - mean.shift;
  }
}

// Leaves the gradient in z in its places, and that in the map's numbers in the state.
static void pull_latent(const LearntMap *map, const State *state, double *gradient) {
  double *restrict const by_y = state->by_y;
  const double *restrict const y = state->y;
  const double *restrict const limits = map->parents.values;
  const double *restrict const shifts = state->values[WEIGHT_SHIFTS];
  double *restrict const by_shifts = state->by_values[WEIGHT_SHIFTS];
  const Sparse parents = map->parents;
  for (size_t j = 0; j < map->latent_count; j++) {
    by_y[j] = gradient[map->latent[j] - 1];
  }
  for (size_t j = 0; j < map->latent_count; j++) {
    const double slope = by_y[j];
    const double by_z = slope * state->scales[j];
    const double by_pull = map->is_scaled[j] ? by_z : slope;
    for (int at = parents.starts[j]; at < parents.starts[j + 1]; at++) {
      by_y[parents.index[at]] += slope * limits[at] + by_pull * shifts[at];
      by_shifts[at] = by_pull * y[parents.index[at]];
    }
    state->by_values[INTERCEPT_SHIFTS][j] = by_z;
    state->by_values[LOG_SCALES][j] = slope * state->noise[j] - 1;
    gradient[map->latent[j] - 1] = by_z;
  }
}

// From the gradient in the map's numbers, adds to that in the hyperparameters.
static void pull_values(const LearntMap *map, const State *state) {
  const Kernels *const kernels = map->kernels;
  memset(state->by_features, 0, map->feature_count * sizeof(double));
  for (size_t k = 0; k < BLOCKS; k++) {
    const Block *const block = &map->blocks[k];
    // The first combination is the constant.
    state->combinations[0] = 0;
    for (size_t r = 1; r < block->loadings.columns; r++) {
      state->combinations[r] = kernels->dot(
          block->loadings.rows, matrix_column(&block->loadings, r), state->by_values[k]);
    }
    kernels->matrix_times(&block->combinations.transposed, state->combinations, state->by_block);
    kernels->add_scaled(map->feature_count, 1, state->by_block, state->by_features);
  }
  for (size_t f = 0; f < map->feature_count; f++) {
    const int *const at = map->factors + FEATURE_FACTORS * f;
    for (size_t k = 0; k < FEATURE_FACTORS && at[k] > 0; k++) {
      state->by_theta[(at[k] - 1) / BASIS_SIZE] +=
          state->by_features[f] * state->basis[2 * (size_t)at[k] + 1] *
          state->basis[2 * (size_t)at[(k + 1) % FEATURE_FACTORS]] *
          state->basis[2 * (size_t)at[(k + 2) % FEATURE_FACTORS]];
    }
  }
}

static void pull(const void *data, void *memory, double *gradient) {
  const LearntMap *const map = data;
  const State state = state_in(map, memory);
  const size_t count = map->hyperparameter_count;
  for (size_t k = 0; k < count; k++) {
    state.by_theta[k] = gradient[map->hyperparameters[k] - 1];
    gradient[map->hyperparameters[k] - 1] = 0;
  }
  pull_latent(map, &state, gradient);
  pull_values(map, &state);
  for (size_t k = 0; k < count; k++) {
    const double by_normal = state.by_theta[k] * state.slopes[k] - state.bends[k] / state.slopes[k];
    for (size_t l = 0; l <= k; l++) {
      gradient[map->hyperparameters[l] - 1] += map->root[l * count + k] * by_normal;
    }
  }
}

Layer learnt_layer(const LearntMap *map) {
  static const LayerTable table = {.apply = apply, .invert = invert, .pull = pull};
  return (Layer){&table, map, state_length(map) * sizeof(double)};
}
