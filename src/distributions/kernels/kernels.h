// Random variables in bulk, each with parameters of its own. A kernel draws n of them, at most
// DRAWS_AT_ONCE. Arrays are aligned, have room for that many, and do not overlap. Their padding may
// hold any numbers, on which the results do not depend.
#ifndef PDMP_DISTRIBUTIONS_KERNELS_KERNELS_H
#define PDMP_DISTRIBUTIONS_KERNELS_KERNELS_H

#include "random/generator.h"

// Enough that those which need a second try fill vectors, and few enough for the first cache.
enum { DRAWS_AT_ONCE = 256 };

typedef struct {
  // Never 0 or 1.
  void (*uniforms)(Generator *generator, size_t n, double *out);
  void (*normals)(Generator *generator, size_t n, double *out);
  // These take any parameters that random_gamma(), random_poisson() and random_binomial() take.
  void (*gammas)(Generator *generator, size_t n, const double *shapes, double *out);
  void (*poissons)(Generator *generator, size_t n, const double *means, double *out);
  void (*binomials)(Generator *generator, size_t n, double trials, const double *probabilities,
                    double *out);
} VariateKernels;

DECLARE_KERNELS(VariateKernels, variate_kernels)

#endif
