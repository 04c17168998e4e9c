// Stencils on the columns of an image, in double precision.
#include "models/image/kernels/kernels.h"
#include "simd/lane_arrays.h"

// To the second level of the cache, since a column would crowd the first.
INLINE void fetch(const double *upcoming) {
  __builtin_prefetch(upcoming, 0, 2);
}

KERNEL void combine(size_t n, double a, const double *x, double b, const double *y, double *out) {
  size_t i = 0;
  for (; i + LANES <= n; i += LANES) {
    lanes_store(out + i, a * lanes_load(x + i) + b * lanes_load(y + i));
  }
  for (; i < n; i++) {
    out[i] = a * x[i] + b * y[i];
  }
}

KERNEL void apply_taps(size_t n, const Taps *taps, const double *in, double *out,
                       const double *upcoming) {
  enum { HEIGHT = 4 };
  for (size_t first = 0; first < n; first += (size_t)HEIGHT * LANES) {
    UNROLLED
    for (size_t k = 0; k < (size_t)HEIGHT * LANES; k += PADDING) {
      fetch(upcoming + first + k);
    }
    Lanes sum[HEIGHT] = {{0}};
    for (size_t t = 0; t < taps->count; t++) {
      const double *const source = in + first + taps->list[t].offset;
      UNROLLED
      for (size_t k = 0; k < HEIGHT; k++) {
        sum[k] += taps->list[t].weight * lanes_load(source + k * LANES);
      }
    }
    UNROLLED
    for (size_t k = 0; k < HEIGHT; k++) {
      ((Lanes *)(out + first))[k] = sum[k];
    }
  }
}

KERNEL void slide_sum(size_t n, const double *entering, const double *leaving, double *sum) {
  for (size_t i = 0; i < vector_count(n); i++) {
    ((Lanes *)sum)[i] += ((const Lanes *)entering)[i] - ((const Lanes *)leaving)[i];
  }
}

typedef struct {
  Lanes down, across;
} LanePair;

// Vector `index` of the forward differences of a column of n pixels.
INLINE LanePair differences(size_t index, size_t n, const double *column, const double *next) {
  const Lanes here = lanes_load(column + index * LANES);
  return (LanePair){lanes_before(index, n - 1, lanes_load(column + index * LANES + 1) - here),
                    lanes_before(index, n, lanes_load(next + index * LANES) - here)};
}

INLINE Lanes pair_length(LanePair pair) {
  return lanes_sqrt(pair.down * pair.down + pair.across * pair.across);
}

KERNEL double unit_differences(size_t n, bool isotropic, const double *column, const double *next,
                               Field unit, const double *upcoming) {
  Lanes sum = lanes_of(0);
  for (size_t i = 0; i < vector_count(n); i++) {
    fetch(upcoming + i * LANES);
    const LanePair d = differences(i, n, column, next);
    if (isotropic) {
      const Lanes length = pair_length(d);
      // Below this the squares underflow.
      const Lanes inverse = 1 / lanes_max(1e-150, length);
      ((Lanes *)unit.down)[i] = d.down * inverse;
      ((Lanes *)unit.across)[i] = d.across * inverse;
      sum += length;
    } else {
      ((Lanes *)unit.down)[i] = lanes_sign(d.down);
      ((Lanes *)unit.across)[i] = lanes_sign(d.across);
      sum += lanes_abs(d.down) + lanes_abs(d.across);
    }
  }
  return lanes_sum(sum);
}

KERNEL void add_adjoint_differences(size_t n, double a, const double *x, double b, Field field,
                                    const double *previous, double *out) {
  const double *const above = field.down - 1;
  size_t i = 0;
  for (; i + LANES <= n; i += LANES) {
    const Lanes inflow = lanes_load(above + i) + lanes_load(previous + i);
    const Lanes outflow = lanes_load(field.down + i) + lanes_load(field.across + i);
    lanes_store(out + i, a * lanes_load(x + i) + b * (inflow - outflow));
  }
  for (; i < n; i++) {
    out[i] = a * x[i] + b * ((above[i] + previous[i]) - (field.down[i] + field.across[i]));
  }
}

// The step is 1 / 8, the inverse of the largest eigenvalue of the differences' normal matrix.
KERNEL void dual_step(size_t n, bool isotropic, double inertia, const double *column,
                      const double *next, Field dual, Field ahead) {
  for (size_t i = 0; i < vector_count(n); i++) {
    const LanePair d = differences(i, n, column, next);
    LanePair p = {((Lanes *)ahead.down)[i] + d.down * 0.125,
                  ((Lanes *)ahead.across)[i] + d.across * 0.125};
    if (isotropic) {
      const Lanes inverse = 1 / lanes_max(1, pair_length(p));
      p = (LanePair){p.down * inverse, p.across * inverse};
    } else {
      p = (LanePair){lanes_max(-1, lanes_min(1, p.down)), lanes_max(-1, lanes_min(1, p.across))};
    }
    ((Lanes *)ahead.down)[i] = p.down + inertia * (p.down - ((Lanes *)dual.down)[i]);
    ((Lanes *)ahead.across)[i] = p.across + inertia * (p.across - ((Lanes *)dual.across)[i]);
    ((Lanes *)dual.down)[i] = p.down;
    ((Lanes *)dual.across)[i] = p.across;
  }
}

KERNEL void butterfly(size_t n, bool inverse, double cosine, double sine, Complexes a,
                      Complexes b) {
  for (size_t i = 0; i < vector_count(n); i++) {
    const Lanes ar = ((Lanes *)a.real)[i];
    const Lanes ai = ((Lanes *)a.imaginary)[i];
    const Lanes br = ((Lanes *)b.real)[i];
    const Lanes bi = ((Lanes *)b.imaginary)[i];
    if (inverse) {
      const Lanes real = cosine * br - sine * bi;
      const Lanes imaginary = cosine * bi + sine * br;
      ((Lanes *)a.real)[i] = ar + real;
      ((Lanes *)a.imaginary)[i] = ai + imaginary;
      ((Lanes *)b.real)[i] = ar - real;
      ((Lanes *)b.imaginary)[i] = ai - imaginary;
    } else {
      ((Lanes *)a.real)[i] = ar + br;
      ((Lanes *)a.imaginary)[i] = ai + bi;
      ((Lanes *)b.real)[i] = cosine * (ar - br) + sine * (ai - bi);
      ((Lanes *)b.imaginary)[i] = cosine * (ai - bi) - sine * (ar - br);
    }
  }
}

KERNEL void multiply_conjugate(size_t n, Complexes factor, Complexes x) {
  for (size_t i = 0; i < vector_count(n); i++) {
    const Lanes fr = ((Lanes *)factor.real)[i];
    const Lanes fi = ((Lanes *)factor.imaginary)[i];
    const Lanes xr = ((Lanes *)x.real)[i];
    const Lanes xi = ((Lanes *)x.imaginary)[i];
    ((Lanes *)x.real)[i] = xr * fr + xi * fi;
    ((Lanes *)x.imaginary)[i] = xi * fr - xr * fi;
  }
}

const ImageKernels FOR_BACKEND(image_kernels) = {
    .combine = combine,
    .apply_taps = apply_taps,
    .slide_sum = slide_sum,
    .unit_differences = unit_differences,
    .dual_step = dual_step,
    .add_adjoint_differences = add_adjoint_differences,
    .butterfly = butterfly,
    .multiply_conjugate = multiply_conjugate,
};
