#include "summaries/fourier.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

typedef struct {
  size_t size;
  double *real, *imaginary;
  const double *cosines, *sines; // of the angles 2 pi k / size
} Signal;

static inline void rotate(const Signal *x, size_t i, double cosine, double sine) {
  const double real = x->real[i];
  x->real[i] = cosine * real - sine * x->imaginary[i];
  x->imaginary[i] = cosine * x->imaginary[i] + sine * real;
}

static inline void add_and_subtract(double *x, size_t i, size_t j) {
  const double first = x[i];
  x[i] = first + x[j];
  x[j] = first - x[j];
}

// The spectrum is in bit-reversed order, from which the inverse starts. Neither divides by the
// size.
static void transform(const Signal *x, bool inverse) {
  for (size_t stage = 1; stage < x->size; stage *= 2) {
    const size_t rest = x->size / (2 * stage);
    const size_t half = inverse ? stage : rest;
    const size_t step = inverse ? rest : stage;
    for (size_t first = 0; first < x->size; first += 2 * half) {
      for (size_t k = 0, i = first; k < half; k++, i++) {
        if (inverse) {
          rotate(x, i + half, x->cosines[k * step], x->sines[k * step]);
        }
        add_and_subtract(x->real, i, i + half);
        add_and_subtract(x->imaginary, i, i + half);
        if (!inverse) {
          rotate(x, i + half, x->cosines[k * step], -x->sines[k * step]);
        }
      }
    }
  }
}

// Two series share a transform as its real and imaginary parts. Their cross terms end up in the
// imaginary part of the result.
const double *all_lagged_products(size_t length, size_t count, size_t stride, const double *x,
                                  size_t size, double *work) {
  double *const power = work + 2 * size;
  double *const angles = work + 3 * size;
  for (size_t k = 0; k < size / 2; k++) {
    angles[k] = cos(6.283185307179586 * (double)k / (double)size);
    angles[size / 2 + k] = sin(6.283185307179586 * (double)k / (double)size);
  }
  Signal signal = {size, work, work + size, angles, angles + size / 2};
  memset(power, 0, size * sizeof(double));
  for (size_t first = 0; first < count; first += 2) {
    memset(work, 0, 2 * size * sizeof(double));
    for (size_t k = first; k < first + 2 && k < count; k++) {
      memcpy(work + k % 2 * size, x + k * stride, length * sizeof(double));
    }
    transform(&signal, false);
    for (size_t i = 0; i < size; i++) {
      power[i] += (work[i] * work[i] + work[size + i] * work[size + i]) / (double)size;
    }
  }
  signal.real = power;
  memset(signal.imaginary, 0, size * sizeof(double));
  transform(&signal, true);
  return power;
}
