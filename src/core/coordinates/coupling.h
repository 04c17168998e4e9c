// A coupling layer changes the coordinates of some variables, its children, by amounts that depend
// on others, its parents, which it leaves as they are. A child is
//
//   x = location + z / sqrt(precision),     precision = exp(first) + exp(second),
//
// where `first` and `second` are linear in its scale parents. The location is a sum of terms, each
// a parent or 1 times a basis: 1, the share r of exp(first) in the precision, or sqrt(r (1 - r)).
// That is the exact law of a normal effect given its prior's mean and scale and its own normal
// data, whether it was written in the centred form or not.
#ifndef PDMP_CORE_COORDINATES_COUPLING_H
#define PDMP_CORE_COORDINATES_COUPLING_H

#include <math.h>

#include "core/coordinates/layer.h"

enum { BASIS_ONE, BASIS_SHARE, BASIS_ROOT, BASES };

// Each array has a column for each child, which is filled up with coefficients of 0. Variables are
// counted from 1.
typedef struct {
  size_t count, scale_count, term_count;
  const int *children, *scale_parents;
  const double *slopes;    // the intercept and slopes of `first`, and then those of `second`
  const int *term_parents; // 0 for the constant
  const int *term_bases;
  const double *coefficients;
  const double *centers; // of all variables; parents enter as their distance from these
} Coupling;

typedef struct {
  double scale, log_scale;
  double basis[BASES];
} Spread;

static inline Spread spread_of(double first, double second) {
  const double root = exp(-0.5 * fabs(first - second));
  const double major = 1 / (1 + root * root);
  const double log_scale = 0.5 * (log(major) - (first > second ? first : second));
  return (Spread){
      exp(log_scale), log_scale, {1, first > second ? major : root * root * major, root * major}};
}

static inline double parent_value(const Coupling *layer, int parent, const double *point) {
  return parent ? point[parent - 1] - layer->centers[parent - 1] : 1;
}

Spread child_spread(const Coupling *layer, size_t child, const double *point);

// The coupling must outlive the result.
Layer coupling_layer(const Coupling *layer);

#endif
