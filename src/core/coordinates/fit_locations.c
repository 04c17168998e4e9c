#include "core/coordinates/fit.h"

#include <float.h>

// A feature must explain this many times its share by chance. Draws are correlated, and there are
// many features to choose from.
enum { LEAST_GAIN = 16 };

struct LocationFit {
  const Kernels *kernels;
  LocationData data;
  size_t rows, hub_count, feature_count;
  int *parents;                // that of each BASES features
  double *response, *features; // padded columns, which the selection overwrites
  double *work;                // the features' first sums of squares, and then their loadings
};

LocationFit *new_location_fit(const Kernels *kernels, const LocationData *data, size_t hub_count,
                              Allocator allocator) {
  const size_t width = BASES * (hub_count + 1);
  LocationFit *const fit = allocate(allocator, 1, sizeof(LocationFit));
  *fit = (LocationFit){.kernels = kernels,
                       .data = *data,
                       .rows = data->count,
                       .hub_count = hub_count,
                       .parents = allocate(allocator, hub_count + 1, sizeof(int)),
                       .response = allocate_vector(allocator, data->count),
                       .features = allocate_vector(allocator, padded(data->count) * width),
                       .work = allocate_vector(allocator, (MOST_LOCATION_TERMS + 1) * width)};
  return fit;
}

static double *feature(const LocationFit *fit, size_t index) {
  return fit->features + index * padded(fit->rows);
}

static double dot(const LocationFit *fit, const double *a, const double *b) {
  return vector_dot(fit->kernels, fit->rows, a, b);
}

// feature_count if none is worth adding. Those that are nearly spanned already are passed over.
static size_t best_feature(const LocationFit *fit, const double *first_squares) {
  const double rest = dot(fit, fit->response, fit->response);
  double most = fmax(LEAST_GAIN * rest / (double)fit->rows, 1e-6 * (double)fit->rows);
  size_t best = fit->feature_count;
  for (size_t j = 0; j < fit->feature_count; j++) {
    const double *const column = feature(fit, j);
    const double squares = dot(fit, column, column);
    const double cross = dot(fit, column, fit->response);
    if (squares > 1e-8 * first_squares[j] && cross * cross > most * squares) {
      most = cross * cross / squares;
      best = j;
    }
  }
  return best;
}

// Takes a feature out of the response and all others, and returns its coefficient in the response.
static double sweep_out(const LocationFit *fit, size_t index, double *loadings) {
  double *const pivot = feature(fit, index);
  const double squares = dot(fit, pivot, pivot);
  for (size_t j = 0; j < fit->feature_count; j++) {
    if (j != index) {
      loadings[j] = dot(fit, pivot, feature(fit, j)) / squares;
      vector_add_scaled(fit->kernels, fit->rows, -loadings[j], pivot, feature(fit, j));
    }
  }
  const double coefficient = dot(fit, pivot, fit->response) / squares;
  vector_add_scaled(fit->kernels, fit->rows, -coefficient, pivot, fit->response);
  memset(pivot, 0, fit->rows * sizeof(double));
  return coefficient;
}

// Forward selection by least squares, which begins with the constant. Returns how many features it
// has `chosen`.
static size_t select_features(const LocationFit *fit, size_t *chosen, double *coefficients) {
  const size_t width = fit->feature_count;
  double *const loadings = fit->work + width;
  for (size_t j = 0; j < width; j++) {
    fit->work[j] = dot(fit, feature(fit, j), feature(fit, j));
  }
  size_t count = 0;
  for (size_t next = 0; next < width && count < MOST_LOCATION_TERMS; count++) {
    chosen[count] = next;
    coefficients[count] = sweep_out(fit, next, loadings + count * width);
    next = best_feature(fit, fit->work);
  }
  for (size_t k = count; k-- > 0;) {
    for (size_t later = k + 1; later < count; later++) {
      coefficients[k] -= loadings[k * width + chosen[later]] * coefficients[later];
    }
  }
  return count;
}

// The response x - gradient / precision is the location itself, if the child is normal given its
// parents. Rows are in units of the child's scale.
static void fill_regression(const LocationFit *fit, const Coupling *layer, size_t child) {
  const size_t own = (size_t)layer->children[child] - 1;
  for (size_t i = 0; i < fit->rows; i++) {
    const double *const point = fit->data.points + i * fit->data.dim;
    const Spread spread = child_spread(layer, child, point);
    const double slope = fit->data.gradients[i * fit->data.dim + own];
    fit->response[i] = point[own] / spread.scale - spread.scale * slope;
    for (size_t j = 0; j < fit->feature_count; j += BASES) {
      const double value = parent_value(layer, fit->parents[j / BASES], point) / spread.scale;
      for (size_t b = 0; b < BASES; b++) {
        feature(fit, j + b)[i] = value * spread.basis[b];
      }
    }
  }
}

Location fit_location(LocationFit *fit, const Coupling *layer, size_t child, const int *hubs) {
  fit->feature_count = BASES;
  for (size_t h = 0; h < fit->hub_count; h++) {
    if (hubs[h]) {
      fit->parents[fit->feature_count / BASES] = hubs[h];
      fit->feature_count += BASES;
    }
  }
  fill_regression(fit, layer, child);
  Location found = {0};
  size_t chosen[MOST_LOCATION_TERMS];
  const size_t count = select_features(fit, chosen, found.coefficients);
  for (size_t k = 0; k < count; k++) {
    found.parents[k] = fit->parents[chosen[k] / BASES];
    found.bases[k] = (int)(chosen[k] % BASES);
  }
  // A coefficient of 0 would end the terms.
  found.coefficients[0] += found.coefficients[0] == 0 ? DBL_MIN : 0;
  return found;
}
