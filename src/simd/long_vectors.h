// The kernels on vectors long enough to share among threads. A vector is cut into blocks that
// depend on its length alone, and sums are added in their order, so results do not depend on the
// number of threads.
#ifndef PDMP_SIMD_LONG_VECTORS_H
#define PDMP_SIMD_LONG_VECTORS_H

#include "simd/kernels.h"
#include "threads/pool.h"

enum { LONG_VECTOR = 16384 };

typedef struct {
  const Kernels *kernels;
  size_t threads;
  ThreadPool *pool; // NULL for one thread
} Team;

// A kernel that treats each coordinate on its own, with its arguments.
typedef struct Pass Pass;
struct Pass {
  Bounces (*run)(const Pass *pass, const Kernels *kernels, size_t first, size_t length);
  double factor, scale;
  uint64_t key;
  const double *in, *other_in;
  double *out, *other_out;
};

Pass add_scaled_pass(double factor, const double *x, double *y);
Pass moments_pass(double share, const double *x, double *mean, double *squares);
Pass flip_pass(double time, const double *force, uint64_t key, double *v);
Pass normals_pass(uint64_t key, double keep, double scale, double *x);

// As if one after the other, but in a single sweep through memory. Returns what the flips did.
Bounces run_passes(Team team, size_t n, const Pass *passes, size_t count);

double long_dot(Team team, size_t n, const double *a, const double *b);

#endif
