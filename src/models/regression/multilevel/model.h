// A multilevel regression, and the space in which it is evaluated.
//
// The variables are the coefficients, the group effects and then the `scales`: the coordinates of
// the family's auxiliary parameters, and the parameters of each term's covariance (covariance.h).
// Samplers move in the scores of the first two (scores.h), and in u of
//   scales = center + spline(root u).
// Each scale has its own spline, whose control points are about its posterior quantiles.
//
// The first coordinate of cutpoints does the work of an intercept, and is as strongly tied to the
// effects. So it is no scale, but a `location`, which has a column in x.
#ifndef PDMP_MODELS_REGRESSION_MULTILEVEL_MODEL_H
#define PDMP_MODELS_REGRESSION_MULTILEVEL_MODEL_H

#include "models/regression/multilevel/covariance.h"
#include "models/regression/multilevel/kernels/kernels.h"
#include "models/regression/rows.h"

// A pass over the rows takes this many at a time, so that their group effects stay in the cache.
enum { BLOCK_ROWS = 512 };

// They belong to the normal scores from -5 to 5.
enum { QUANTILE_COUNT = 11 };

typedef struct {
  const MultilevelKernels *kernels;
  ScoreMap map;
  Coefficients coefficients;
  const int *columns; // in x, of the coefficients, effects and location
  Parameters others;  // within a point's `auxiliary`. Its first predictor is empty.
  size_t term_count, scale_count;
  size_t locations, auxiliary_scales; // the two parts of those
  const GroupTerm *terms;
  const double *scale_center, *scale_root, *quantiles;
  const double *powers;          // log(s) is their product with scales - center
  const double *prior_stand_ins; // the entries of P for the coefficients and location
  // A Gaussian model has its sufficient statistics, and any other its rows.
  const Gram *gram;
  Panels precise, rough;
  GroupRows groups;
} MultilevelModel;

// A position whose variables are known.
typedef struct {
  double *position, *variables;
} KnownPoint;

// What one point needs of its own scratch.
typedef struct {
  double *auxiliary, *auxiliary_gradient; // any location, and then the next two
  double *scales, *scale_gradient, *covariance_work;
  double *slopes, *bends; // the first two derivatives of the splines
  double *coefficients, *coefficient_gradient, *block_gradient, *row_scratch;
  // The filter finds x at every proposal, and a chain then stores either that or the last. Flags 0
  // and 1 say whether these two are filled, and flag 2 which of them was asked for last.
  KnownPoint known[2];
  bool *flags;
} PointWork;

// The points that share the vectors of an evaluation, which lie in the scratch of the first.
typedef struct {
  const Target *target;
  const MultilevelModel *model;
  size_t count;
  PointWork points[MOST_POINTS];
  ScoreWork shared;
  double *block; // a number for each of BLOCK_ROWS rows
} Evaluation;

size_t multilevel_scratch_bytes(const Target *target);
void lay_out(const Target *target, size_t count, void *const *scratch, Evaluation *out);

// These add the loss of the rows to `potential`, or its gradient to that in x and to each point's
// gradients in the coefficients and scales.
void add_row_losses(const Evaluation *evaluation);
void add_row_gradients(const Evaluation *evaluation, bool rough);

extern const TargetTable multilevel_table, linear_multilevel_table;

#endif
