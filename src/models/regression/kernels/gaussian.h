// The kernels of Gaussian regressions: see linear/linear.h and horseshoe/horseshoe.h.
#ifndef PDMP_MODELS_REGRESSION_KERNELS_GAUSSIAN_H
#define PDMP_MODELS_REGRESSION_KERNELS_GAUSSIAN_H

#include "models/regression/kernels/kernels.h"
#include "simd/lane_arrays.h"

// What z holds in its padding is ignored.
KERNEL void conditional_normals(size_t n, double precision, const Spectrum *spectrum,
                                const double *z, double *sd, double *value) {
  for (size_t i = 0; i < vector_count(n); i++) {
    const Lanes singular = ((const Lanes *)spectrum->singular)[i];
    const Lanes stiffness = ((const Lanes *)spectrum->stiffness)[i];
    const Lanes pull = singular * ((const Lanes *)spectrum->residual)[i] * (precision - 1);
    const Lanes spread =
        lanes_before(i, n, 1 / lanes_sqrt(precision * singular * singular + stiffness));
    ((Lanes *)sd)[i] = spread;
    ((Lanes *)value)[i] = lanes_before(i, n, spread * (((const Lanes *)z)[i] + spread * pull));
  }
}

// The two matrix products of a collapsed horseshoe. Both sum tiles of PADDING rows in eight
// registers.
enum { TILE_VECTORS = PADDING / LANES, TILE_COLUMNS = PADDING / TILE_VECTORS };

typedef struct {
  Lanes sums[TILE_COLUMNS][TILE_VECTORS];
} Tile;

// The product of `depth` columns of a, which lie `stride` apart, with a matrix whose element (k, c)
// is b[k b_down + c b_across].
INLINE Tile tile_product(size_t depth, const double *a, size_t stride, const double *b,
                         size_t b_down, size_t b_across) {
  Tile tile = {{{{0}}}};
  for (size_t k = 0; k < depth; k++) {
    UNROLLED
    for (size_t c = 0; c < TILE_COLUMNS; c++) {
      const Lanes factor = lanes_of(b[k * b_down + c * b_across]);
      UNROLLED
      for (size_t v = 0; v < TILE_VECTORS; v++) {
        tile.sums[c][v] = lanes_fma(((const Lanes *)(a + k * stride))[v], factor, tile.sums[c][v]);
      }
    }
  }
  return tile;
}

INLINE void add_gram_block(size_t stride, size_t depth, const double *x, const double *weighted,
                           double *out) {
  for (size_t column = 0; column < stride; column += TILE_COLUMNS) {
    for (size_t row = 0; row <= column; row += PADDING) {
      const Tile tile = tile_product(depth, x + row, stride, weighted + column, stride, 1);
      UNROLLED
      for (size_t c = 0; c < TILE_COLUMNS; c++) {
        UNROLLED
        for (size_t v = 0; v < TILE_VECTORS; v++) {
          ((Lanes *)(out + (column + c) * stride + row))[v] += tile.sums[c][v];
        }
      }
    }
  }
}

KERNEL void add_gram(const Matrix *x, const double *weights, double *block, double *out) {
  const size_t stride = padded(x->rows);
  for (size_t first = 0; first < x->columns; first += GRAM_BLOCK) {
    const size_t depth = x->columns - first < GRAM_BLOCK ? x->columns - first : GRAM_BLOCK;
    const double *const columns = x->values + first * stride;
    for (size_t k = 0; k < depth; k++) {
      const Lanes weight = lanes_of(weights[first + k]);
      for (size_t i = 0; i < stride / LANES; i++) {
        ((Lanes *)(block + k * stride))[i] = weight * ((const Lanes *)(columns + k * stride))[i];
      }
    }
    add_gram_block(stride, depth, columns, block, out);
  }
}

KERNEL void squared_lengths(const Matrix *x, const double *lower, double *out) {
  const size_t stride = padded(x->rows);
  for (size_t first = 0; first < x->columns; first += TILE_COLUMNS) {
    Lanes squares[TILE_COLUMNS] = {{0}};
    for (size_t row = 0; row < stride; row += PADDING) {
      const size_t depth = row + PADDING < x->rows ? row + PADDING : x->rows;
      const Tile tile =
          tile_product(depth, lower + row, stride, x->values + first * stride, 1, stride);
      UNROLLED
      for (size_t c = 0; c < TILE_COLUMNS; c++) {
        UNROLLED
        for (size_t v = 0; v < TILE_VECTORS; v++) {
          squares[c] = lanes_fma(tile.sums[c][v], tile.sums[c][v], squares[c]);
        }
      }
    }
    for (size_t c = 0; c < TILE_COLUMNS && first + c < x->columns; c++) {
      out[first + c] = lanes_sum(squares[c]);
    }
  }
}

#endif
