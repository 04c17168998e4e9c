// Sorting and selection of draws, none of them NaN, in time proportional to their number.
#ifndef PDMP_SUMMARIES_ORDER_H
#define PDMP_SUMMARIES_ORDER_H

#include "core/allocator.h"
#include "summaries/kernels/kernels.h"

typedef struct {
  double value;
  uint32_t place, key;
} Entry;

// Work space for `count` values. Each result below lies in it, until the next.
typedef struct {
  size_t count;
  Entry *entries, *spare;
  uint32_t *digit_counts, *places;
  // What prepare_selection() leaves.
  const double *values;
  uint16_t *buckets;
  uint32_t *below;
} Sorter;

Sorter new_sorter(size_t count, Allocator allocator);

Entry *sort_values(const Sorter *sorter, const double *values, Extent extent);

// After the first call, the second gives the entries of ranks `first` to `last`, counted from 0.
void prepare_selection(Sorter *sorter, const double *values, Extent extent);
const Entry *select_ranks(const Sorter *sorter, size_t first, size_t last);

// The entries of at least the `wanted` lowest values, in order. The values are aligned and padded.
const Entry *select_lowest(Sorter *sorter, const SummaryKernels *kernels, const double *values,
                           Extent extent, size_t wanted);

// R's default quantile, from all the `sorted` entries or, if that is NULL, by selection.
double find_quantile(const Sorter *sorter, const Entry *sorted, double probability);

#endif
