// The fused vector operations that every back end offers. A model adds its own in a table of its
// own, with DECLARE_KERNELS.
//
// Every array given to a kernel is aligned to ALIGNMENT and filled with zeros up to padded(length),
// so no kernel has a tail loop.
#ifndef PDMP_SIMD_KERNELS_H
#define PDMP_SIMD_KERNELS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// AVX-512 has not been tried on Windows.
#ifdef __x86_64__
#define PDMP_HAS_AVX2 1
#ifndef _WIN32
#define PDMP_HAS_AVX512 1
#endif
#endif

enum { ALIGNMENT = 64, PADDING = 8 };

static inline size_t smaller(size_t a, size_t b) {
  return a < b ? a : b;
}

static inline size_t divide_up(size_t a, size_t b) {
  return (a + b - 1) / b;
}

static inline size_t padded(size_t length) {
  return divide_up(length, PADDING) * PADDING;
}

// The random number of coordinate i comes from the counter key + i COUNTER_INCREMENT.
#define COUNTER_INCREMENT UINT64_C(0x9e3779b97f4a7c15)

// Column-major, each column padded.
typedef struct {
  size_t rows, columns;
  const double *values;
} Matrix;

static inline const double *matrix_column(const Matrix *matrix, size_t j) {
  return matrix->values + j * padded(matrix->rows);
}

// What a Zig-Zag bounce did. log_ratio is its term in the Metropolis filter.
typedef struct {
  double count, log_ratio;
} Bounces;

typedef enum { BACKEND_PORTABLE, BACKEND_AVX2, BACKEND_AVX512, MAX_BACKENDS } Backend;

typedef struct {
  Backend backend;
  const char *name;
  void (*add_scaled)(size_t n, double factor, const double *x, double *y);
  void (*multiply)(size_t n, const double *a, const double *b, double *out);
  double (*dot)(size_t n, const double *a, const double *b);
  // x need be neither aligned nor padded.
  void (*matrix_times)(const Matrix *matrix, const double *x, double *out);
  // Makes x into x - v v'x.
  void (*reflect)(size_t n, const double *v, double *x);
  // Makes (x, y) into (cosine x + sine y, cosine y - sine x).
  void (*rotate)(size_t n, double cosine, double sine, double *x, double *y);
  // Welford's update, where share is 1 / (number of values so far).
  void (*update_moments)(size_t n, double share, const double *x, double *mean, double *squares);
  // Flips v[i] with probability 1 - exp(-time (v[i] force[i])+), by a uniform made from key and i.
  Bounces (*flip)(size_t n, double time, const double *force, uint64_t key, double *v);
  // Standard Laplace variables, made from key and their index.
  void (*draw_laplace)(size_t n, uint64_t key, double *momentum);
  // Takes time * force from the momentum, and makes v its sign.
  void (*laplace_kick)(size_t n, double time, const double *force, double *momentum, double *v);
  // Makes x into keep x + scale z, with z standard normal and made from key and the index.
  void (*mix_normals)(size_t n, uint64_t key, double keep, double scale, double *x);
} Kernels;

// Declares a table of the given type for each back end, which is defined as FOR_BACKEND(name), and
// the function name(backend) that picks one.
#if defined(PDMP_HAS_AVX512)
#define EACH_BACKEND(prefix) prefix##_portable, prefix##_avx2, prefix##_avx512
#elif defined(PDMP_HAS_AVX2)
#define EACH_BACKEND(prefix) prefix##_portable, prefix##_avx2
#else
#define EACH_BACKEND(prefix) prefix##_portable
#endif

#define DECLARE_KERNELS(Type, name)                                                                \
  extern const Type EACH_BACKEND(name);                                                            \
  static inline const Type *name(Backend backend) {                                                \
    static const Type *const tables[MAX_BACKENDS] = {EACH_BACKEND(&name)};                         \
    return tables[backend];                                                                        \
  }

DECLARE_KERNELS(Kernels, vector_kernels)

// Lists the back ends that this processor runs, fastest first, and returns their number.
size_t supported_kernels(const Kernels *found[MAX_BACKENDS]);

#endif
