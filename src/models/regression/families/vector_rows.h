// How a row meets the vector of its family's auxiliary parameters (models/regression/vector.h).
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_VECTOR_ROWS_H
#define PDMP_MODELS_REGRESSION_FAMILIES_VECTOR_ROWS_H

#include "models/regression/families/row.h"

// The columns of the design are `stride` apart.
INLINE Lanes second_predictor(const Auxiliary *auxiliary, const Lanes *design, size_t stride) {
  Lanes sum = lanes_of(0);
  for (size_t k = 0; k < auxiliary->count; k++) {
    sum += auxiliary->vector[k] * design[k * stride];
  }
  return sum;
}

INLINE void add_second_slopes(size_t count, const Lanes *design, size_t stride, Lanes slope,
                              Lanes *sums) {
  for (size_t k = 0; k < count; k++) {
    sums[k] += slope * design[k * stride];
  }
}

// With the usual few categories, a pass over all cutpoints is faster than a look-up in each lane.
INLINE Row between_cutpoints(Row row) {
  row.lower = lanes_of(-UNBOUNDED);
  row.upper = lanes_of(UNBOUNDED);
  Lanes above = row.y;
  for (size_t k = 0; k < row.auxiliary->count; k++, above -= 1) {
    const Lanes bound = row.auxiliary->vector[k] - row.eta;
    row.lower = lanes_select((Bits)(above == 1), bound, row.lower);
    row.upper = lanes_select((Bits)(above == 0), bound, row.upper);
  }
  return row;
}

INLINE void add_cutpoint_slopes(size_t count, Lanes y, Lanes lower, Lanes upper, Lanes *sums) {
  for (size_t k = 0; k < count; k++, y -= 1) {
    sums[k] += (Lanes)(((Bits)(y == 1) & (Bits)lower) | ((Bits)(y == 0) & (Bits)upper));
  }
}

#endif
