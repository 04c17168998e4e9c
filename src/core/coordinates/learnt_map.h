// The conditional Gaussian map (map.h) of a target that offers nothing but its gradient. The
// hyperparameters are spline(root u), as there. Given those, the other variables are close to
// normal, and so each is a regression on those after it in an order of elimination:
//
//   y[j] = intercept[j] + sum of weight[i, j] y[i] + scale[j] z[j],    x = center + y.
//
// That is the sparse Cholesky factor of their precision. As any numbers give a bijection, these are
// interpolated, and a step needs no factorisation. A log scale is a combination of some features of
// the hyperparameters. An intercept or a weight is a constant limit plus scale[j] times a shift,
// which is such a combination too. So its errors shrink with the scale in the neck of a funnel.
// Only weights that go on changing there, as an autoregression's do, have shifts that are not
// scaled. R/adapt-learnt-table.R fits them.
#ifndef PDMP_CORE_COORDINATES_LEARNT_MAP_H
#define PDMP_CORE_COORDINATES_LEARNT_MAP_H

#include "core/coordinates/layer.h"
#include "sparse/sparse.h"

// With t a hyperparameter's distance from its center in widths, its basis is t, log(1 + exp(t)) and
// the powers of tanh(t / 2). So a log scale can follow a standard deviation to 0, while the rest
// levels off. A feature is a product of some of these.
enum { HIGHEST_POWER = 5, BASIS_SIZE = 2 + HIGHEST_POWER, FEATURE_FACTORS = 3 };

// One kind of the map's numbers, as `loadings` times a few combinations of the features.
typedef struct {
  LinearMap combinations;
  Matrix loadings;
} Block;

enum { LOG_SCALES, INTERCEPT_SHIFTS, WEIGHT_SHIFTS, BLOCKS };

typedef struct {
  const Kernels *kernels;
  size_t hyperparameter_count, latent_count, feature_count;
  const int *hyperparameters, *latent; // among the variables, counted from 1
  const double *center;                // of all variables
  const double *root, *quantiles, *widths;
  // For each feature: 0 for a factor of 1, or else the place in all bases, counted from 1.
  const int *factors;
  Block blocks[BLOCKS];
  const double *intercept_limits;
  const int *is_scaled; // for each j; if not, its weights' shifts are added as they are
  Sparse parents;       // a column for each j, with the limits of its weights
} LearntMap;

// The map must outlive the result.
Layer learnt_layer(const LearntMap *map);

// Needs only the map's hyperparameters, `center`, `widths` and `factors`. `basis` has room for
// 2 (1 + BASIS_SIZE hyperparameter_count) numbers.
void map_features(const LearntMap *map, const double *theta, double *basis, double *features);

#endif
