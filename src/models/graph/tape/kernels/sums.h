// Sums and products, for back ends whose vectors are no wider than a slot.
#ifndef PDMP_MODELS_GRAPH_TAPE_KERNELS_SUMS_H
#define PDMP_MODELS_GRAPH_TAPE_KERNELS_SUMS_H

#include "models/graph/tape/kernels/kernels.h"
#include "simd/lanes.h"

enum { PARTS = MOST_POINTS / LANES };

INLINE Lanes *part_of(Slot *slots, int place, size_t part) {
  return (Lanes *)&slots[(unsigned)place] + part;
}

INLINE Lanes add_term(Slot *slots, const int *places, const double *weights, size_t term,
                      size_t part, bool products, Lanes sum) {
  Lanes value = *part_of(slots, places[1 + term * (1 + products)], part);
  if (products) {
    value *= *part_of(slots, places[2 + 2 * term], part);
  }
  return lanes_fma(lanes_of(weights[1 + term]), value, sum);
}

// Four partial sums, so that an addition need not wait for the one before.
INLINE void run_sums_of_width(Slot *slots, const int *places, const double *weights, int count,
                              size_t width, bool products) {
  for (int k = 0; k < count; k++, places += 1 + width * (1 + products), weights += 1 + width) {
    for (size_t part = 0; part < PARTS; part++) {
      Lanes sum = lanes_of(weights[0]);
      size_t term = 0;
      if (width >= 8) {
        Lanes others[3] = {{0}};
        for (; term + 4 <= width; term += 4) {
          sum = add_term(slots, places, weights, term, part, products, sum);
          UNROLLED
          for (size_t j = 0; j < 3; j++) {
            others[j] = add_term(slots, places, weights, term + 1 + j, part, products, others[j]);
          }
        }
        sum = (sum + others[0]) + (others[1] + others[2]);
      }
      _Pragma("GCC unroll 4") for (; term < width; term++) {
        sum = add_term(slots, places, weights, term, part, products, sum);
      }
      *part_of(slots, places[0], part) = sum;
    }
  }
}

INLINE void run_sums(Slot *slots, const int *places, const double *weights, Run run,
                     bool products) {
  if (run.width == 1) {
    run_sums_of_width(slots, places, weights, run.count, 1, products);
  } else if (run.width == 2) {
    run_sums_of_width(slots, places, weights, run.count, 2, products);
  } else if (run.width == 3) {
    run_sums_of_width(slots, places, weights, run.count, 3, products);
  } else if (run.width == 4) {
    run_sums_of_width(slots, places, weights, run.count, 4, products);
  } else {
    run_sums_of_width(slots, places, weights, run.count, (size_t)run.width, products);
  }
}

SUM_KERNEL FOR_SUMS(run_linear)(Slot *slots, const int *places, const double *weights, Run run) {
  run_sums(slots, places, weights, run, false);
}

SUM_KERNEL FOR_SUMS(run_products)(Slot *slots, const int *places, const double *weights, Run run) {
  run_sums(slots, places, weights, run, true);
}

INLINE void add_column(Lanes *sums, const double *weights, Lanes value) {
  UNROLLED
  for (size_t row = 0; row < MATRIX_ROWS; row++) {
    sums[row] = lanes_fma(lanes_of(weights[row]), value, sums[row]);
  }
}

SUM_KERNEL FOR_SUMS(run_matrix)(Slot *slots, const int *places, const double *weights, Run run) {
  const size_t width = (size_t)run.width;
  for (int k = 0; k < run.count;
       k++, places += MATRIX_ROWS + width, weights += MATRIX_ROWS * (1 + width)) {
    const int *const operands = places + MATRIX_ROWS;
    for (size_t part = 0; part < PARTS; part++) {
      Lanes even[MATRIX_ROWS] = {{0}};
      Lanes odd[MATRIX_ROWS] = {{0}};
      add_column(even, weights, lanes_of(1));
      size_t term = 0;
      for (; term + 1 < width; term += 2) {
        add_column(odd, weights + MATRIX_ROWS * (term + 1), *part_of(slots, operands[term], part));
        add_column(even, weights + MATRIX_ROWS * (term + 2),
                   *part_of(slots, operands[term + 1], part));
      }
      if (term < width) {
        add_column(odd, weights + MATRIX_ROWS * (term + 1), *part_of(slots, operands[term], part));
      }
      UNROLLED
      for (size_t row = 0; row < MATRIX_ROWS; row++) {
        *part_of(slots, places[row], part) = even[row] + odd[row];
      }
    }
  }
}

SUM_KERNEL FOR_SUMS(run_multiply)(Slot *slots, const int *places, const double *weights, Run run) {
  (void)weights;
  for (int k = 0; k < run.count; k++, places += 3) {
    for (size_t part = 0; part < PARTS; part++) {
      *part_of(slots, places[0], part) =
          *part_of(slots, places[1], part) * *part_of(slots, places[2], part);
    }
  }
}

#endif
