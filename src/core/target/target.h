// What a sampler may ask of a target. The potential is minus the log density, up to a constant.
//
// Vectors are aligned and padded as simd/kernels.h describes. Each thread passes its own scratch of
// Target.scratch_bytes, aligned and at first zero. Every entry is a pure function of x, and of
// any discrete unknowns (discrete.h).
#ifndef PDMP_CORE_TARGET_TARGET_H
#define PDMP_CORE_TARGET_TARGET_H

#include "simd/algebra.h"
#include "simd/pacer.h"
#include "threads/pool.h"

typedef struct Target Target;
typedef struct Region Region;
typedef struct BatchTable BatchTable;
typedef struct DiscreteTable DiscreteTable;
typedef struct SelectionTable SelectionTable;
typedef struct TermTable TermTable;

typedef void (*VectorField)(const Target *target, const double *x, void *scratch, double *out);

typedef struct {
  // Any entry may be NULL, but not both of the first two.
  double (*potential)(const Target *target, const double *x, void *scratch);
  VectorField gradient;
  // Faster and less precise. The Metropolis filter stays exact with it.
  VectorField rough_gradient;
  // Adds a positive semi-definite approximation of the Hessian to the upper triangle of a dim x dim
  // matrix, which is not padded.
  void (*curvature)(const Target *target, const double *x, void *scratch, Pacer *pacer,
                    double *out);
  // From the coordinates that the sampler moves in to the variables that users see.
  VectorField constrain;
  // One more number that chains can store, from those variables. It needs `constrain`.
  double (*statistic)(const Target *target, const double *variables);
  // Optional parts: see batch.h, discrete.h, selection.h and terms.h beside this file.
  const BatchTable *batch;
  const DiscreteTable *discrete;
  const SelectionTable *selection;
  const TermTable *terms;
  // `constrain` costs as much as a step, so chains call it only at every `thin`-th one.
  bool constrains_only_draws;
  // The functions run R code, so only R's own thread may call them.
  bool calls_r;
} TargetTable;

struct Target {
  const TargetTable *table;
  const void *model;
  const Region *region; // NULL, or see core/target/region.h
  const Kernels *kernels;
  size_t dim, scratch_bytes;
  size_t variable_count; // of those that users see: `dim`, unless `constrain` gives more
  // A target that can share one evaluation among threads needs this much more scratch for each but
  // the first. It is 0 for all others, whose `threads` is 1 and whose `pool` is NULL.
  size_t thread_bytes;
  size_t threads;
  ThreadPool *pool;
};

// Central differences of the potential, on one side only where the other is not finite. `scale` is
// the size of a typical move in each coordinate. x is changed and put back.
void difference_gradient(const Target *target, const double *scale, double *x, void *scratch,
                         double *out);

#endif
