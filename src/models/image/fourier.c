#include "models/image/fourier.h"

static Complexes column_of(Complexes tile, size_t rows, size_t column) {
  const size_t offset = column * fourier_stride(rows);
  return (Complexes){tile.real + offset, tile.imaginary + offset};
}

// Transforms every row at once, so that a butterfly works on two whole columns. The inverse undoes
// the stages in the opposite order.
static void transform_rows(const ImageKernels *kernels, const Fourier *fourier, bool inverse,
                           size_t rows, size_t columns, Complexes tile) {
  for (size_t stage = 1; stage < columns; stage *= 2) {
    const size_t half = inverse ? stage : columns / (2 * stage);
    const size_t angle_step = fourier->period / (2 * half);
    for (size_t first = 0; first < columns; first += 2 * half) {
      for (size_t k = 0; k < half; k++) {
        kernels->butterfly(rows, inverse, fourier->cosines[k * angle_step],
                           fourier->sines[k * angle_step], column_of(tile, rows, first + k),
                           column_of(tile, rows, first + k + half));
      }
    }
  }
}

static void transpose(size_t rows, size_t columns, const double *in, double *out) {
  for (size_t first = 0; first < columns; first += PADDING) {
    for (size_t i = 0; i < rows; i++) {
      for (size_t j = first; j < first + PADDING; j++) {
        out[i * fourier_stride(columns) + j] = in[j * fourier_stride(rows) + i];
      }
    }
  }
}

void fourier_transform(const ImageKernels *kernels, const Fourier *fourier, bool inverse,
                       Complexes in, Complexes out) {
  const size_t height = inverse ? fourier->columns : fourier->rows;
  const size_t width = inverse ? fourier->rows : fourier->columns;
  transform_rows(kernels, fourier, inverse, height, width, in);
  transpose(height, width, in.real, out.real);
  transpose(height, width, in.imaginary, out.imaginary);
  transform_rows(kernels, fourier, inverse, width, height, out);
}
