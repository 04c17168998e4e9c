// The vector operations of the image model. Arrays are as simd/kernels.h describes, unless a
// comment says otherwise.
#ifndef PDMP_MODELS_IMAGE_KERNELS_KERNELS_H
#define PDMP_MODELS_IMAGE_KERNELS_KERNELS_H

#include "simd/kernels.h"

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
} ImageKernels;

DECLARE_KERNELS(ImageKernels, image_kernels)

#endif
