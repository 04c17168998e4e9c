// The fused vector operations that every back end offers.
//
// Every array given to a kernel is aligned to ALIGNMENT and filled with zeros up to padded(length),
// so no kernel has a tail loop.
#ifndef PDMP_SIMD_KERNELS_H
#define PDMP_SIMD_KERNELS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// GCC misaligns the stack for AVX on Windows.
#if defined(__x86_64__) && !defined(_WIN32)
#define PDMP_HAS_AVX 1
#endif

enum { ALIGNMENT = 64, PADDING = 8 };

static inline size_t padded(size_t length) {
  return (length + PADDING - 1) / PADDING * PADDING;
}

// The random number of coordinate i comes from the counter key + i COUNTER_INCREMENT.
#define COUNTER_INCREMENT UINT64_C(0x9e3779b97f4a7c15)

// Column-major, each column padded.
typedef struct {
  size_t rows, columns;
  const double *values;
} Matrix;

// Kernels take a binomial response as a proportion, and a Gamma response as its logarithm.
typedef enum {
  FAMILY_LOGIT,
  FAMILY_PROBIT,
  FAMILY_CLOGLOG,
  FAMILY_POISSON,
  FAMILY_NEGATIVE_BINOMIAL,
  FAMILY_GAMMA,
  FAMILY_COUNT
} Family;

static inline bool has_dispersion(Family family) {
  return family == FAMILY_NEGATIVE_BINOMIAL || family == FAMILY_GAMMA;
}

typedef struct {
  Family family;
  size_t rows;
  const double *response, *weights;
} Outcomes;

// Regression data in double or in single precision, cut into panels of Kernels.panel_rows rows. A
// panel holds its piece of every column, then of the response, and then of the weights if
// `weighted`, so that one pass reads memory once and in order.
typedef struct {
  Family family;
  size_t panels, columns;
  bool weighted;
  const void *values;
  const void *last_weights; // of a last panel that is not full: 0 marks the rows that only fill it
} Panels;

// A Gaussian regression in a basis that makes it diagonal. See targets/linear.h.
typedef struct {
  const double *singular, *residual, *stiffness;
} Spectrum;

// What a Zig-Zag bounce did. log_ratio is its term in the Metropolis filter.
typedef struct {
  double count, log_ratio;
} Bounces;

// Where a pass over the rows is made, and what it finds there. The loss is minus the log
// likelihood, less its terms that hold no coefficient.
typedef struct {
  const double *coefficients;
  double log_dispersion; // 0 in a family without one
  void *scratch;         // for a gradient: ROW_SCRATCH bytes a column
  double loss, *gradient, dispersion_gradient;
} RowPoint;

enum { ROW_SCRATCH = ALIGNMENT + sizeof(double), MOST_POINTS = 4 };

// One pass serves up to MOST_POINTS points, and gives each what a pass of its own would.
typedef void (*RowPass)(const Panels *data, size_t count, RowPoint *points);

// A stencil, as weights at offsets from a pixel. apply_taps() works in strips that divide
// TAP_STRIP.
enum { TAP_STRIP = 32 };

typedef struct {
  size_t offset;
  double weight;
} Tap;

typedef struct {
  size_t count;
  Tap *list;
} Taps;

// Two numbers for each pixel of a column, which belong to its differences. A zero precedes `down`.
typedef struct {
  double *down, *across;
} Field;

typedef struct {
  double *real, *imaginary;
} Complexes;

typedef struct {
  const char *name;
  size_t panel_rows;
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
  RowPass row_losses, row_gradients, row_gradients_single;
  // Adds the Hessian of one panel's loss in the first `size` columns to the upper triangle of out,
  // whose columns are `stride` apart.
  void (*panel_curvature)(const Panels *data, size_t index, const RowPoint *point, size_t size,
                          size_t stride, double *out);
  // For each row: the length of its product with an upper triangular matrix, and the envelope that
  // targets/remainder.h describes.
  void (*row_survey)(const Panels *data, const double *coefficients, const Matrix *triangle,
                     double *lengths, double *envelopes);
  // The loss and its derivatives in a given linear predictor. `curvatures` may be NULL. The second
  // returns the derivative in log_dispersion.
  double (*column_loss)(const Outcomes *outcomes, const double *eta, double log_dispersion);
  double (*column_derivatives)(const Outcomes *outcomes, const double *eta, double log_dispersion,
                               double *slopes, double *curvatures);
  // sum(weights f(values + shift)), for values of at least 1.
  double (*log_gamma_sum)(size_t n, const double *values, const double *weights, double shift);
  double (*digamma_sum)(size_t n, const double *values, const double *weights, double shift);
  // The sd of each coefficient given the noise's precision, and its value at the standard score z.
  void (*conditional_normals)(size_t n, double precision, const Spectrum *spectrum, const double *z,
                              double *sd, double *value);
  // (x - center) factor. x need be neither aligned nor padded.
  void (*standardise)(size_t n, double center, double factor, const double *x, double *out);
  void (*subtract_mean)(size_t n, const double *x, double *out);
  // The particle chain: the gradient of its springs, and the potential of its repulsion with its
  // gradient. repulsion_from is the part of one particle at `source`, times n.
  void (*spring_gradient)(size_t n, const double *x, double *out);
  double (*repulsion_energy)(size_t n, const double *x);
  void (*add_repulsion)(size_t n, const double *x, double *out);
  void (*repulsion_from)(size_t n, const double *x, double source, double *out);
  // Standard Laplace variables, made from key and their index.
  void (*draw_laplace)(size_t n, uint64_t key, double *momentum);
  // Takes time * force from the momentum, and makes v its sign.
  void (*laplace_kick)(size_t n, double time, const double *force, double *momentum, double *v);
  // Makes x into keep x + scale z, with z standard normal and made from key and the index.
  void (*mix_normals)(size_t n, uint64_t key, double keep, double scale, double *x);
  // a x + b y, on arrays that need be neither aligned nor padded.
  void (*combine)(size_t n, double a, const double *x, double b, const double *y, double *out);
  // Reads and writes up to the end of the last strip. While it computes, it fetches about n doubles
  // at `upcoming` into the cache for the caller, and so does unit_differences().
  void (*apply_taps)(size_t n, const Taps *taps, const double *in, double *out,
                     const double *upcoming);
  void (*slide_sum)(size_t n, const double *entering, const double *leaving, double *sum);
  // The forward differences D of an image, in a column of n pixels. It and the `next` need not be
  // aligned, and what lies in the PADDING behind them is read but ignored. unit_differences()
  // scales them to the unit sphere, and returns the sum of their lengths. dual_step() adds them to
  // `ahead`, projects that on the unit ball as the new `dual`, and extrapolates.
  double (*unit_differences)(size_t n, bool isotropic, const double *column, const double *next,
                             Field unit, const double *upcoming);
  void (*dual_step)(size_t n, bool isotropic, double inertia, const double *column,
                    const double *next, Field dual, Field ahead);
  // a x + b D'field, in exactly n pixels. `previous` is the field's `across` in the column before.
  void (*add_adjoint_differences)(size_t n, double a, const double *x, double b, Field field,
                                  const double *previous, double *out);
  // With w = cosine + i sine: (a + b, (a - b) / w), or for the inverse (a + w b, a - w b).
  void (*butterfly)(size_t n, bool inverse, double cosine, double sine, Complexes a, Complexes b);
  void (*multiply_conjugate)(size_t n, Complexes factor, Complexes x);
} Kernels;

extern const Kernels portable_kernels;
#ifdef PDMP_HAS_AVX
extern const Kernels avx2_kernels;
extern const Kernels avx512_kernels;
#endif

enum { MAX_BACKENDS = 3 };

// Lists the back ends that this processor runs, fastest first, and returns their number.
size_t supported_kernels(const Kernels *found[MAX_BACKENDS]);

#endif
