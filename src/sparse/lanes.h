// The product of a sparse column with a vector that holds several points. Sums of this kind are far
// faster than scattered stores, so a matrix that is used both ways is kept beside its transpose.
#ifndef PDMP_SPARSE_LANES_H
#define PDMP_SPARSE_LANES_H

#include "simd/lane_arrays.h"
#include "sparse/sparse.h"

// Several sums hide the latency of a multiply-add.
INLINE Lanes sparse_dot(Sparse matrix, ptrdiff_t at, ptrdiff_t end, const Lanes *x) {
  Lanes sums[4] = {{0}};
  for (; at + 4 <= end; at += 4) {
    UNROLLED
    for (ptrdiff_t k = 0; k < 4; k++) {
      sums[k] += matrix.values[at + k] * x[matrix.index[at + k]];
    }
  }
  for (; at < end; at++) {
    sums[0] += matrix.values[at] * x[matrix.index[at]];
  }
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

#endif
