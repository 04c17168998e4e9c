// The entries of GramKernels, in either precision.
#ifndef PDMP_MODELS_REGRESSION_HORSESHOE_KERNELS_GRAM_H
#define PDMP_MODELS_REGRESSION_HORSESHOE_KERNELS_GRAM_H

#include "models/regression/horseshoe/kernels/kernels.h"
#include "simd/lanes.h"

// A tile's sums fill three quarters of the registers. A strip is TILE_COLUMNS whole columns.
enum { TILE_VECTORS = 3, TILE_COLUMNS = SPARE_REGISTERS / 2 };

// So many columns of X stay in the cache while all strips of M pass over them.
enum { GRAM_DEPTH = 128 };

enum { MOST_VECTORS = MOST_COLLAPSED_ROWS / LANES };

// A product whose left side has `depth` columns, and whose right side has the element (k, c) at
// right[k down + c across].
typedef struct {
  size_t depth, stride;
  const Real *left, *right;
  size_t down, across;
} Product;

// Adds `height` vectors of the product's rows, from vector `first` on, to those of a strip.
INLINE void add_tile(Product product, size_t first, size_t height, Real *strip, size_t stride) {
  Lanes sums[TILE_COLUMNS][TILE_VECTORS] = {{{0}}};
  for (size_t k = 0; k < product.depth; k++) {
    const Lanes *const left = (const Lanes *)(product.left + k * product.stride) + first;
    UNROLLED
    for (size_t c = 0; c < TILE_COLUMNS; c++) {
      const Lanes right = product.right[k * product.down + c * product.across] - (Lanes){0};
      UNROLLED
      for (size_t v = 0; v < height; v++) {
        sums[c][v] = lanes_fma(left[v], right, sums[c][v]);
      }
    }
  }
  UNROLLED
  for (size_t c = 0; c < TILE_COLUMNS; c++) {
    UNROLLED
    for (size_t v = 0; v < height; v++) {
      ((Lanes *)(strip + c * stride))[first + v] += sums[c][v];
    }
  }
}

// Adds the next tile of the vectors from `first` to `end`, and returns where it ends. A tile of one
// vector would wait for memory, so four vectors are taken as two and two.
INLINE size_t add_next_tile(Product product, size_t first, size_t end, Real *strip, size_t stride) {
  const size_t left = end - first;
  if (left == 1) {
    add_tile(product, first, 1, strip, stride);
    return first + 1;
  }
  if (left == 2 || left == 4) {
    add_tile(product, first, 2, strip, stride);
    return first + 2;
  }
  add_tile(product, first, TILE_VECTORS, strip, stride);
  return first + TILE_VECTORS;
}

// Adds X diag(weights) X' to the strip that begins at `column`, from its diagonal to vector `end`.
// Without weights it subtracts X X'.
KERNEL void add_to_strip(const Columns *x, const double *weights, size_t column, size_t end,
                         Real *strip, size_t stride) {
  const Real *const values = x->values;
  Real right[MOST_COLLAPSED_ROWS][TILE_COLUMNS];
  for (size_t k = 0; k < x->columns; k++) {
    const Real weight = weights ? (Real)weights[k] : -1;
    for (size_t c = 0; c < TILE_COLUMNS; c++) {
      right[k][c] = weight * values[k * x->stride + column + c];
    }
  }
  const Product product = {x->columns, x->stride, values, right[0], TILE_COLUMNS, 1};
  for (size_t first = column / LANES; first < end;) {
    first = add_next_tile(product, first, end, strip, stride);
  }
}

INLINE void add_gram(const Columns *x, const double *weights, Real *out, size_t stride) {
  for (size_t first = 0; first < x->columns; first += GRAM_DEPTH) {
    const Columns block = {x->rows, smaller(GRAM_DEPTH, x->columns - first), x->stride,
                           (const Real *)x->values + first * x->stride};
    for (size_t j = 0; j < x->rows; j += TILE_COLUMNS) {
      add_to_strip(&block, weights + first, j, divide_up(x->rows, LANES), out + j * stride, stride);
    }
  }
}

// Finishes the columns of a strip, from which those before the strip have been taken. `least` holds
// the bounds on the squares of their diagonal.
INLINE bool finish_strip(size_t column, size_t width, size_t end, const Real *least, Real *strip,
                         size_t stride) {
  static const Real places[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  Lanes lane_numbers;
  memcpy(&lane_numbers, places, sizeof(Lanes));
  for (size_t c = 0; c < width; c++) {
    const size_t j = column + c;
    const Real square = strip[c * stride + j];
    if (!(square > least[j])) {
      return false;
    }
    const Real scale = (Real)(1 / sqrt((double)square));
    Lanes *const own = (Lanes *)(strip + c * stride);
    for (size_t v = column / LANES; v < end; v++) {
      const Bits is_lower = (Bits)(lane_numbers + (Real)(int)(v * LANES) >= (Real)(int)j);
      own[v] = (Lanes)(is_lower & (Bits)(own[v] * scale));
    }
    for (size_t later = c + 1; later < width; later++) {
      const Lanes factor = -strip[c * stride + column + later] - (Lanes){0};
      Lanes *const other = (Lanes *)(strip + later * stride);
      for (size_t v = j / LANES; v < end; v++) {
        other[v] = lanes_fma(own[v], factor, other[v]);
      }
    }
  }
  return true;
}

// Cholesky's method, strip by strip. It turns any rows B below M into B L'^-1, so an identity
// matrix there becomes the inverse.
KERNEL bool factorise(const Columns *x, const double *weights, const double *diagonal,
                      double least_share, bool inverts, void *factor) {
  const size_t rows = x->rows;
  const size_t length = aligned_length(rows, sizeof(Real));
  const size_t stride = 2 * length;
  Real *const values = factor;
  Real least[MOST_COLLAPSED_ROWS];
  memset(values, 0, length * stride * sizeof(Real));
  add_gram(x, weights, values, stride);
  for (size_t j = 0; j < rows; j++) {
    values[j * stride + j] += (Real)diagonal[j];
    values[j * stride + length + j] = 1;
    least[j] = (Real)least_share * values[j * stride + j];
  }
  for (size_t j = 0; j < rows; j += TILE_COLUMNS) {
    const size_t width = smaller(TILE_COLUMNS, rows - j);
    const size_t end = divide_up(inverts ? length + j + width : rows, LANES);
    add_to_strip(&(Columns){rows, j, stride, values}, NULL, j, end, values + j * stride, stride);
    if (!finish_strip(j, width, end, least, values + j * stride, stride)) {
      return false;
    }
  }
  return true;
}

INLINE Real squared_length(size_t vectors, const Real *x) {
  Lanes sum = {0};
  for (size_t v = 0; v < vectors; v++) {
    sum = lanes_fma(((const Lanes *)x)[v], ((const Lanes *)x)[v], sum);
  }
  return lanes_sum(sum);
}

// Both are squared lengths of columns, of L^-1 X and of L^-1.
KERNEL void inverse_forms(const Columns *x, void *factor, double *forms, double *diagonal) {
  const size_t length = aligned_length(x->rows, sizeof(Real));
  const size_t vectors = divide_up(x->rows, LANES);
  const Real *const upper = (const Real *)factor + length;
  Real *const lower = (Real *)factor + 2 * length * length;
  for (size_t j = 0; j < x->rows; j++) {
    for (size_t i = j; i < x->rows; i++) {
      lower[j * length + i] = upper[i * 2 * length + j];
    }
  }
  for (size_t j = 0; j < x->rows; j++) {
    diagonal[j] = squared_length(vectors, lower + j * length);
  }
  Lanes room[TILE_COLUMNS * MOST_VECTORS];
  Real *const strip = (Real *)room;
  for (size_t j = 0; j < x->columns; j += TILE_COLUMNS) {
    memset(strip, 0, TILE_COLUMNS * length * sizeof(Real));
    Product product = {0, length, lower, (const Real *)x->values + j * x->stride, 1, x->stride};
    for (size_t first = 0; first < vectors;) {
      product.depth = smaller((first + TILE_VECTORS) * LANES, x->rows);
      first = add_next_tile(product, first, vectors, strip, length);
    }
    for (size_t c = 0; c < TILE_COLUMNS && j + c < x->columns; c++) {
      forms[j + c] = squared_length(vectors, strip + c * length);
    }
  }
}

// Columns are taken in fours, which share each load of the other side.
enum { GROUP = 4 };

KERNEL void times(const Columns *x, const double *w, double *out) {
  const size_t vectors = divide_up(x->rows, LANES);
  Lanes sums[MOST_VECTORS];
  memset(sums, 0, vectors * sizeof(Lanes));
  for (size_t j = 0; j < x->columns; j += GROUP) {
    const Real *const group = (const Real *)x->values + j * x->stride;
    Lanes weights[GROUP];
    UNROLLED
    for (size_t c = 0; c < GROUP; c++) {
      weights[c] = lanes_of(j + c < x->columns ? w[j + c] : 0);
    }
    for (size_t v = 0; v < vectors; v++) {
      Lanes sum = sums[v];
      UNROLLED
      for (size_t c = 0; c < GROUP; c++) {
        sum = lanes_fma(((const Lanes *)(group + c * x->stride))[v], weights[c], sum);
      }
      sums[v] = sum;
    }
  }
  for (size_t i = 0; i < x->rows; i++) {
    out[i] = sums[i / LANES][i % LANES];
  }
}

KERNEL void transposed_times(const Columns *x, const double *a, double *out) {
  const size_t vectors = divide_up(x->rows, LANES);
  Lanes other[MOST_VECTORS];
  for (size_t i = 0; i < vectors * LANES; i++) {
    other[i / LANES][i % LANES] = i < x->rows ? (Real)a[i] : 0;
  }
  for (size_t j = 0; j < x->columns; j += GROUP) {
    const Real *const group = (const Real *)x->values + j * x->stride;
    Lanes sums[GROUP] = {{0}};
    for (size_t v = 0; v < vectors; v++) {
      UNROLLED
      for (size_t c = 0; c < GROUP; c++) {
        sums[c] = lanes_fma(((const Lanes *)(group + c * x->stride))[v], other[v], sums[c]);
      }
    }
    UNROLLED
    for (size_t c = 0; c < GROUP; c++) {
      if (j + c < x->columns) {
        out[j + c] = lanes_sum(sums[c]);
      }
    }
  }
}

#endif
