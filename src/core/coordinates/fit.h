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

// Points and the potential's gradients at them, as columns that are not padded.
typedef struct {
  size_t dim, count;
  const double *points, *gradients;
} LocationData;

// Terms as a Coupling has them.
typedef struct {
  int parents[MOST_LOCATION_TERMS], bases[MOST_LOCATION_TERMS];
  double coefficients[MOST_LOCATION_TERMS];
} Location;

typedef struct LocationFit LocationFit;

LocationFit *new_location_fit(const Kernels *kernels, const LocationData *data, size_t hub_count,
                              Allocator allocator);

// The layer needs its precisions. The terms are chosen among those of the `hubs`, where 0 is none.
Location fit_location(LocationFit *fit, const Coupling *layer, size_t child, const int *hubs);

#endif
