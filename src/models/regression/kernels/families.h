// The kernels of every family, for the loops over rows to call.
#ifndef PDMP_MODELS_REGRESSION_KERNELS_FAMILIES_H
#define PDMP_MODELS_REGRESSION_KERNELS_FAMILIES_H

#include "models/regression/families/row.h"
#include "models/regression/kernels/kernels.h"

// See families/register.h.
#define EACH_DISTRIBUTION "models/regression/families/register.h"
#include "models/regression/families/list.h"
#define MAKING_LOOPS
#include "models/regression/families/list.h"

static const FamilyKernels *const families[] = {
#define LISTING_FAMILIES
#include "models/regression/families/list.h"
};
#undef EACH_DISTRIBUTION

INLINE const FamilyKernels *kernels_for(const Family *family) {
  return families[family->index];
}

// The parts of auxiliary_scratch_bytes().
typedef struct {
  Lanes *entries, *slopes;
  double *values, *entry_numbers, *slope_numbers;
} VectorScratch;

INLINE VectorScratch vector_scratch(const Family *family, void *scratch) {
  const size_t length = padded(entry_count(&family->vector));
  Lanes *const lanes = scratch;
  double *const numbers = (double *)(lanes + 2 * length);
  return (VectorScratch){lanes, lanes + length, numbers, numbers + length, numbers + 2 * length};
}

// From the sampler's coordinates u.
KERNEL void find_auxiliary(const Family *family, const double *u, void *scratch, Auxiliary *out) {
  for (size_t k = 0; k < family->positive_count; k++) {
    if (family->predictor_of[k] == 0) {
      out->log[k] = lanes_of(*u);
      out->value[k] = lanes_of(exp(*u++));
      out->inverse[k] = 1 / out->value[k];
    }
  }
  const VectorParameter *const vector = &family->vector;
  if (vector->table) {
    const VectorScratch room = vector_scratch(family, scratch);
    vector->table->find_values(vector, u, room.values);
    vector->table->tabulate(vector, room.values, room.entry_numbers);
    for (size_t k = 0; k < entry_count(vector); k++) {
      room.entries[k] = lanes_of(room.entry_numbers[k]);
    }
    out->entries = room.entries;
    out->stride = 1;
  }
}

INLINE void clear_auxiliary_slopes(const Family *family, void *scratch, AuxiliarySlopes *out) {
  for (size_t k = 0; k < family->positive_count; k++) {
    out->positive[k] = lanes_of(0);
  }
  if (family->vector.table) {
    out->entries = memset(vector_scratch(family, scratch).slopes, 0,
                          entry_count(&family->vector) * sizeof(Lanes));
  }
}

// Writes the gradient in u. The scratch is as find_auxiliary() left it.
INLINE void sum_auxiliary_slopes(const Family *family, const double *u, void *scratch,
                                 const AuxiliarySlopes *slopes, double *out) {
  for (size_t k = 0; k < family->positive_count; k++) {
    if (family->predictor_of[k] == 0) {
      *out++ = lanes_sum(slopes->positive[k]);
    }
  }
  const VectorParameter *const vector = &family->vector;
  if (vector->table) {
    const VectorScratch room = vector_scratch(family, scratch);
    for (size_t k = 0; k < entry_count(vector); k++) {
      room.slope_numbers[k] = lanes_sum(room.slopes[k]);
    }
    vector->table->pull_back(vector, u + family->constant_count, room.entry_numbers,
                             room.slope_numbers, out);
  }
}

#endif
