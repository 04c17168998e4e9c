#include "core/coordinates/fit.h"

// A feature must explain this many times its share by chance. Draws are correlated, and there are
// many features to choose from.
enum { LEAST_GAIN = 16 };

static double *feature(const Regression *regression, size_t index) {
  return regression->features + index * padded(regression->rows);
}

static double dot(const Regression *regression, const double *a, const double *b) {
  return vector_dot(regression->kernels, regression->rows, a, b);
}

// feature_count if none is worth adding. Those that are nearly spanned already are passed over.
static size_t best_feature(const Regression *regression, const double *first_squares) {
  const double rest = dot(regression, regression->response, regression->response);
  double most = fmax(LEAST_GAIN * rest / (double)regression->rows, 1e-6 * (double)regression->rows);
  size_t best = regression->feature_count;
  for (size_t j = 0; j < regression->feature_count; j++) {
    const double *const column = feature(regression, j);
    const double squares = dot(regression, column, column);
    const double cross = dot(regression, column, regression->response);
    if (squares > 1e-8 * first_squares[j] && cross * cross > most * squares) {
      most = cross * cross / squares;
      best = j;
    }
  }
  return best;
}

// Takes a feature out of the response and all others, and returns its coefficient in the response.
static double sweep_out(const Regression *regression, size_t index, double *loadings) {
  double *const pivot = feature(regression, index);
  const double squares = dot(regression, pivot, pivot);
  for (size_t j = 0; j < regression->feature_count; j++) {
    if (j != index) {
      loadings[j] = dot(regression, pivot, feature(regression, j)) / squares;
      vector_add_scaled(regression->kernels, regression->rows, -loadings[j], pivot,
                        feature(regression, j));
    }
  }
  const double coefficient = dot(regression, pivot, regression->response) / squares;
  vector_add_scaled(regression->kernels, regression->rows, -coefficient, pivot,
                    regression->response);
  memset(pivot, 0, regression->rows * sizeof(double));
  return coefficient;
}

size_t select_features(const Regression *regression, size_t *chosen, double *coefficients) {
  const size_t width = regression->feature_count;
  double *const loadings = regression->work + width;
  for (size_t j = 0; j < width; j++) {
    regression->work[j] = dot(regression, feature(regression, j), feature(regression, j));
  }
  size_t count = 0;
  for (size_t next = 0; next < width && count < MOST_LOCATION_TERMS; count++) {
    chosen[count] = next;
    coefficients[count] = sweep_out(regression, next, loadings + count * width);
    next = best_feature(regression, regression->work);
  }
  for (size_t k = count; k-- > 0;) {
    for (size_t later = k + 1; later < count; later++) {
      coefficients[k] -= loadings[k * width + chosen[later]] * coefficients[later];
    }
  }
  return count;
}
