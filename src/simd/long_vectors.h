// The kernels on vectors long enough to share among threads. A vector is cut into blocks that
// depend on its length alone, and sums are added in their order, so results do not depend on the
// number of threads.
#ifndef PDMP_SIMD_LONG_VECTORS_H
#define PDMP_SIMD_LONG_VECTORS_H

#include "simd/kernels.h"

enum { LONG_VECTOR = 16384 };

typedef struct {
  const Kernels *kernels;
  size_t threads;
} Team;

void long_add_scaled(Team team, size_t n, double factor, const double *x, double *y);
double long_dot(Team team, size_t n, const double *a, const double *b);
void long_update_moments(Team team, size_t n, double share, const double *x, double *mean,
                         double *squares);
Bounces long_flip(Team team, size_t n, double time, const double *force, uint64_t key, double *v);
void long_mix_normals(Team team, size_t n, uint64_t key, double keep, double scale, double *x);

#endif
