// The regressions by which warm-up fits one child of a coupling layer.
#ifndef PDMP_CORE_COORDINATES_FIT_H
#define PDMP_CORE_COORDINATES_FIT_H

#include "core/coordinates/coupling.h"

enum { MOST_SCALE_PARENTS = 3, MOST_LOCATION_TERMS = 20 };

// The child's log precision at `count` points, and there each of its centred scale parents.
typedef struct {
  size_t count, parent_count;
  const double *values;
  const double *parents[MOST_SCALE_PARENTS];
} PrecisionData;

// Writes 1 + parent_count numbers to each of `first` and `second`.
void fit_precision(const PrecisionData *data, double *first, double *second);

// Padded columns of `rows` numbers, which the selection overwrites.
typedef struct {
  const Kernels *kernels;
  size_t rows, feature_count;
  double *response, *features;
  double *work; // for (MOST_LOCATION_TERMS + 1) x feature_count numbers
} Regression;

// Forward selection by least squares, which begins with the first feature. Returns how many it has
// `chosen`, and leaves the residuals as the response. That should have an error of about 1.
size_t select_features(const Regression *regression, size_t *chosen, double *coefficients);

#endif
