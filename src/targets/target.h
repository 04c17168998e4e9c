// What a sampler may ask of a target. The potential is minus the log density, up to a constant.
//
// Vectors are aligned and padded as simd/kernels.h describes. Each thread passes its own scratch of
// Target.scratch_bytes, aligned and at first zero. Every entry is a pure function of x.
#ifndef PDMP_TARGETS_TARGET_H
#define PDMP_TARGETS_TARGET_H

#include "simd/algebra.h"
#include "simd/pacer.h"

typedef struct Target Target;
typedef struct SplitTable SplitTable;
typedef struct Region Region;

typedef struct {
  double slope, curvature;
} Parabola;

typedef void (*VectorField)(const Target *target, const double *x, void *scratch, double *out);

// Several points, each with its own scratch and the place for its result.
typedef struct {
  size_t count;
  const double *x[MOST_POINTS];
  void *scratch[MOST_POINTS];
  double *out[MOST_POINTS];
} Batch;

typedef void (*BatchEntry)(const Target *target, const Batch *batch);

typedef struct {
  // Any entry may be NULL, but not both of the first two.
  double (*potential)(const Target *target, const double *x, void *scratch);
  VectorField gradient;
  // Faster and less precise. The Metropolis filter stays exact with it.
  VectorField rough_gradient;
  // The three above for several points at once, with the same results bit for bit. All or none.
  BatchEntry potentials, gradients, rough_gradients;
  // Adds a positive semi-definite stand-in for the Hessian to the upper triangle of a dim x dim
  // matrix, which is not padded.
  void (*curvature)(const Target *target, const double *x, void *scratch, Pacer *pacer,
                    double *out);
  // From the coordinates that the sampler moves in to the variables that users see.
  VectorField report;
  // One more number that chains can store, from the report. It needs `report`.
  double (*statistic)(const Target *target, const double *report);
  // A gradient that may be 0 in coordinates that lie on their atoms.
  VectorField moving_gradient;
  // `survey` returns the potential. Until the next survey or gradient, the other two describe it
  // there: `parabola` along a coordinate that was 0, and `surveyed_slope` along one of that
  // `value`.
  double (*survey)(const Target *target, const double *x, void *scratch);
  Parabola (*parabola)(const Target *target, size_t index, void *scratch);
  double (*surveyed_slope)(const Target *target, size_t index, double value, void *scratch);
  const SplitTable *split; // see targets/split.h
  // The functions run R code, so only R's own thread may call them.
  bool calls_r;
} TargetTable;

typedef struct {
  size_t bounds; // 1, or the dimension
  // The terms that the whole gradient reads, and those that the common part does.
  double all_terms, common_terms;
  // The proposals in a step above which the whole gradient is cheaper. 0 if it is never to be used.
  double break_even;
} SplitSizes;

struct Target {
  const TargetTable *table;
  const void *model;
  const Region *region; // NULL, or see targets/region.h
  const Kernels *kernels;
  size_t dim, scratch_bytes;
  size_t report_dim; // the variables that users see: `dim`, unless `report` gives more
  SplitSizes split;
  // A target that can share one evaluation among threads needs this much more scratch for each but
  // the first. It is 0 for all others, whose `threads` is 1.
  size_t thread_bytes;
  size_t threads;
};

// Central differences of the potential, on one side only where the other is not finite. `scale` is
// the size of a typical move in each coordinate. x is changed and put back.
void difference_gradient(const Target *target, const double *scale, double *x, void *scratch,
                         double *out);

#endif
