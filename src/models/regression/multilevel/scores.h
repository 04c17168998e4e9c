// The conditional standard scores z in which a multilevel regression is sampled.
//
// The latent vector x holds the group effects and then the coefficients and any location. Given the
// scales, a Gaussian stand-in for its posterior has the precision Q = s H + P, where P is the
// prior's and s follows the likelihood's. With Q close to R R',
//
//   x = center + R'^-1 (R^-1 r + z),   r = s slope - P (center - prior mean),
//
// and the potential gains log det R. Any R gives exact draws, and a poor one costs only speed.
//
// The columns are cut into segments. Within one, R is the Cholesky factor L of s `live` + P, which
// every evaluation computes. Below it, R is s `coupling` L'^-1. Both matrices are what is left of H
// at a reference fit when the earlier segments are eliminated, so with one segment R R' is Q. With
// any number, an effect goes to 0 with its scale, and there is no funnel.
//
// Columns from `mapped` on are their own coordinates, as walls and atoms need.
#ifndef PDMP_MODELS_REGRESSION_MULTILEVEL_SCORES_H
#define PDMP_MODELS_REGRESSION_MULTILEVEL_SCORES_H

#include "sparse/sparse.h"

// Where the stand-in is poor, z is skewed and still depends on the scales. It then comes from the
// coordinate u by a sinh-arcsinh transformation (Jones and Pewsey, Biometrika 96, 2009):
//   z = shift + right (u + b) / 2 + left (u - b) / 2,   b = sqrt(u^2 + 4) - 2.
// The shift and the logarithms of the two sides are linear in `count` features, which are the
// hyperbolic tangents of some scales' offsets from the reference.
typedef struct {
  size_t count;
  const int *scales;
  // A column of intercepts, and one for each feature. They are NULL if z is u.
  const double *shifts, *log_rights, *log_lefts;
} Correction;

typedef struct {
  size_t size, effects, mapped;
  const int *places; // of each column among the target's coordinates
  const double *center, *slope, *from_prior_mean;
  size_t segment_count;
  const int *segments;                  // their first columns, and then `mapped`
  Sparse live, coupling, coupling_rows; // the last is the transpose
  // For each column of `live` and each pair of its entries below the diagonal: the entry that
  // their product is taken from.
  const int *updates;
  size_t update_count;
  // P repeats the lower triangle of each term's precision for all its levels. Column j has
  // prior_counts[j] entries from the diagonal down, which start at prior_firsts[j] in that list.
  const int *prior_firsts, *prior_counts;
  size_t precision_count;
  Correction correction;
} ScoreMap;

// The space of one evaluation at several points. An array holds MultilevelKernels.width numbers for
// each element, one for each point, so that sparse algebra fills whole vectors. Each `_slope` is
// the derivative of the potential in what it names.
typedef struct {
  double *scale, *log_scale_slope, *potential; // one element; `scale` is s
  double *precisions, *precision_slopes;       // the list of P's entries
  double *factor, *factor_slopes;              // L, with the inverse of its diagonal
  double *offsets, *latent, *gradient;         // x - center, x, and the gradient in x or z
  double *features, *feature_slopes, *sides[2], *coordinates, *radii; // of the Correction
  // What the sweeps leave: R^-1 r, Q^-1 gradient, and the parts that pass between segments.
  double *mean_scores, *newton_step, *sent[2], *received[2];
} ScoreWork;

#endif
