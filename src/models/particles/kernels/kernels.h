// The vector operations of the particle chain.
#ifndef PDMP_MODELS_PARTICLES_KERNELS_KERNELS_H
#define PDMP_MODELS_PARTICLES_KERNELS_KERNELS_H

#include "simd/kernels.h"

typedef struct {
  void (*subtract_mean)(size_t n, const double *x, double *out);
  // The gradient of the springs, and the potential of the repulsion with its
  // gradient. repulsion_from is the part of one particle at `source`, times n.
  void (*spring_gradient)(size_t n, const double *x, double *out);
  double (*repulsion_energy)(size_t n, const double *x);
  void (*add_repulsion)(size_t n, const double *x, double *out);
  void (*repulsion_from)(size_t n, const double *x, double source, double *out);
} ParticleKernels;

DECLARE_KERNELS(ParticleKernels, particle_kernels)

#endif
