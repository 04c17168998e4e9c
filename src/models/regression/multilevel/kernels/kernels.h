// The vector operations of multilevel regressions. A vector holds one number of each of `width`
// points, and no operation mixes its lanes, so a point's results are the same in any company.
#ifndef PDMP_MODELS_REGRESSION_MULTILEVEL_KERNELS_KERNELS_H
#define PDMP_MODELS_REGRESSION_MULTILEVEL_KERNELS_KERNELS_H

#include "models/regression/multilevel/scores.h"
#include "simd/kernels.h"

// The group design. Each row has `width` entries, `stride` apart, with their columns of x in
// `index`.
typedef struct {
  size_t width, stride;
  const int *index;
  const double *values; // NULL if all are 1
} GroupRows;

// A Gaussian likelihood, as s (squares - 2 slope'd + d'H d) / 2 with d = x - center.
typedef struct {
  Sparse h, h_rows; // the lower triangle, and its transpose
  const double *slope;
  double squares;
} Gram;

typedef struct {
  size_t width;
  // From `width` positions, `scale`, `precisions` and `features`: finds x, and begins `potential`
  // with log det R.
  void (*find_latent)(const ScoreMap *map, const double *const *positions, const ScoreWork *work);
  // Adds x'P x / 2 of the group effects to `potential`, and begins `gradient` and the slopes.
  void (*add_prior)(const ScoreMap *map, const ScoreWork *work);
  // The first adds the loss, with a part of its gradient, and the second the rest of that.
  void (*add_gram)(const Gram *gram, const ScoreWork *work);
  void (*finish_gram)(const Gram *gram, const ScoreWork *work);
  // The group effects' part of the predictor of `count` rows from `first`, and its transpose. The
  // count is a multiple of 8.
  void (*predict)(const GroupRows *rows, size_t first, size_t count, const double *latent,
                  double *out);
  void (*add_slopes)(const GroupRows *rows, size_t first, size_t count, const double *slopes,
                     double *gradient);
  // Turns the gradient in x into that in z, and adds the map's part to the slopes.
  void (*pull_back)(const ScoreMap *map, const ScoreWork *work);
} MultilevelKernels;

DECLARE_KERNELS(MultilevelKernels, multilevel_kernels)

#endif
