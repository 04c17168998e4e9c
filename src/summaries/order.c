#include "summaries/order.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_BITS = 11, BUCKETS = 1 << MOST_BITS, FEW = 24 };

Sorter new_sorter(size_t count, Allocator allocator) {
  return (Sorter){.count = count,
                  .entries = allocate(allocator, count, sizeof(Entry)),
                  .spare = allocate(allocator, count, sizeof(Entry)),
                  .digit_counts = allocate(allocator, (size_t)2 * BUCKETS, sizeof(uint32_t)),
                  .places = allocate(allocator, count, sizeof(uint32_t)),
                  .buckets = allocate(allocator, count, sizeof(uint16_t)),
                  .below = allocate(allocator, BUCKETS + 1, sizeof(uint32_t))};
}

// What maps a range to so many keys, or 0 if double precision cannot.
static double key_scale(double least, double most, size_t keys) {
  const double scale = ((double)keys - 0.5) / (most - least);
  return isfinite(scale) ? scale : 0;
}

static int compare_entries(const void *a, const void *b) {
  const double first = ((const Entry *)a)->value;
  const double second = ((const Entry *)b)->value;
  return (first > second) - (first < second);
}

static void insert_each(size_t count, Entry *entries) {
  for (size_t i = 1; i < count; i++) {
    const Entry entry = entries[i];
    size_t at = i;
    for (; at > 0 && entries[at - 1].value > entry.value; at--) {
      entries[at] = entries[at - 1];
    }
    entries[at] = entry;
  }
}

static void sort_by_digit(size_t count, const Entry *from, unsigned shift, uint32_t mask,
                          uint32_t *places, Entry *to) {
  for (uint32_t digit = 0, total = 0; digit <= mask; digit++) {
    const uint32_t own = places[digit];
    places[digit] = total;
    total += own;
  }
  for (size_t i = 0; i < count; i++) {
    to[places[from[i].key >> shift & mask]++] = from[i];
  }
}

static void sort_entries(const Sorter *sorter, size_t count, Entry *entries);

// A radix sort on two digits of each value's place in the range leaves few that share a key.
// NOLINTNEXTLINE(misc-no-recursion)
static void sort_in_range(const Sorter *sorter, size_t count, double least, double most,
                          Entry *entries) {
  const unsigned bits = count > BUCKETS ? MOST_BITS : 8;
  const uint32_t mask = (1U << bits) - 1;
  const double scale = key_scale(least, most, (size_t)1 << 2 * bits);
  if (scale == 0) {
    qsort(entries, least < most ? count : 0, sizeof(Entry), compare_entries);
    return;
  }
  uint32_t *const low = sorter->digit_counts;
  uint32_t *const high = low + mask + 1;
  memset(low, 0, 2 * sizeof(uint32_t) << bits);
  for (size_t i = 0; i < count; i++) {
    const uint32_t key = entries[i].key = (uint32_t)((entries[i].value - least) * scale);
    low[key & mask]++;
    high[key >> bits]++;
  }
  sort_by_digit(count, entries, 0, mask, low, sorter->spare);
  sort_by_digit(count, sorter->spare, bits, mask, high, entries);
  for (size_t i = 1; i < count; i++) {
    if (entries[i].value < entries[i - 1].value) {
      const uint32_t key = entries[i].key;
      size_t first = i;
      for (; first > 0 && entries[first - 1].key == key; first--) {
      }
      for (; i < count && entries[i].key == key; i++) {
      }
      sort_entries(sorter, i - first, entries + first);
    }
  }
}

// NOLINTNEXTLINE(misc-no-recursion)
static void sort_entries(const Sorter *sorter, size_t count, Entry *entries) {
  if (count <= FEW) {
    insert_each(count, entries);
    return;
  }
  double least = entries[0].value;
  double most = least;
  for (size_t i = 1; i < count; i++) {
    least = entries[i].value < least ? entries[i].value : least;
    most = entries[i].value > most ? entries[i].value : most;
  }
  sort_in_range(sorter, count, least, most, entries);
}

Entry *sort_values(const Sorter *sorter, const double *values, Extent extent) {
  for (size_t i = 0; i < sorter->count; i++) {
    sorter->entries[i] = (Entry){values[i], (uint32_t)i, 0};
  }
  sort_in_range(sorter, sorter->count, extent.least, extent.most, sorter->entries);
  return sorter->entries;
}

void prepare_selection(Sorter *sorter, const double *values, Extent extent) {
  const double scale = key_scale(extent.least, extent.most, BUCKETS);
  uint16_t *const buckets = sorter->buckets;
  uint32_t *const counts = sorter->below + 1;
  sorter->values = values;
  memset(counts, 0, BUCKETS * sizeof(uint32_t));
  for (size_t i = 0; i < sorter->count; i++) {
    buckets[i] = scale > 0 ? (uint16_t)((values[i] - extent.least) * scale) : 0;
    counts[buckets[i]]++;
  }
  for (size_t bucket = 1; bucket < BUCKETS; bucket++) {
    counts[bucket] += counts[bucket - 1];
  }
}

static size_t bucket_of_rank(const Sorter *sorter, size_t rank) {
  size_t bucket = 0;
  for (size_t step = BUCKETS / 2; step > 0; step /= 2) {
    bucket += sorter->below[bucket + step] <= rank ? step : 0;
  }
  return bucket;
}

const Entry *select_ranks(const Sorter *sorter, size_t first, size_t last) {
  const size_t lowest = bucket_of_rank(sorter, first);
  const size_t width = bucket_of_rank(sorter, last) - lowest;
  const size_t count = sorter->below[lowest + width + 1] - sorter->below[lowest];
  const uint16_t *const buckets = sorter->buckets;
  Entry *const entries = sorter->entries;
  // With no branch, whose outcome the processor could not predict.
  for (size_t i = 0, found = 0; found < count; i++) {
    entries[found].place = (uint32_t)i;
    found += buckets[i] - lowest <= width;
  }
  for (size_t k = 0; k < count; k++) {
    entries[k].value = sorter->values[entries[k].place];
  }
  sort_entries(sorter, count, entries);
  return entries + (first - sorter->below[lowest]);
}

enum { SAMPLE = 1024 };

// A bound that nearly always has `wanted` values below it, and not many more. It is a quantile of
// evenly spaced values, taken three standard errors too high.
static double likely_bound(const Sorter *sorter, const double *values, Extent extent,
                           size_t wanted) {
  double sample[SAMPLE];
  for (size_t i = 0; i < SAMPLE; i++) {
    sample[i] = values[(uint64_t)i * sorter->count / SAMPLE];
  }
  const double expected = SAMPLE * (double)wanted / (double)sorter->count;
  const size_t rank = smaller((size_t)(expected + 3 * sqrt(expected)), SAMPLE - 1);
  Sorter few = *sorter;
  few.count = SAMPLE;
  prepare_selection(&few, sample, extent);
  return nextafter(select_ranks(&few, rank, rank)->value, INFINITY);
}

// Either way, equal values keep the order of their places.
const Entry *select_lowest(Sorter *sorter, const SummaryKernels *kernels, const double *values,
                           Extent extent, size_t wanted) {
  if (sorter->count > (size_t)2 * SAMPLE) {
    const double bound = likely_bound(sorter, values, extent, wanted);
    const size_t found = kernels->places_below(sorter->count, values, bound, sorter->places);
    if (found >= wanted) {
      for (size_t k = 0; k < found; k++) {
        sorter->entries[k] = (Entry){values[sorter->places[k]], sorter->places[k], 0};
      }
      sort_entries(sorter, found, sorter->entries);
      return sorter->entries;
    }
  }
  prepare_selection(sorter, values, extent);
  return select_ranks(sorter, 0, wanted - 1);
}

double find_quantile(const Sorter *sorter, const Entry *sorted, double probability) {
  const double rank = 1 + (double)(sorter->count - 1) * probability;
  const size_t first = (size_t)rank - 1;
  const double share = rank - floor(rank);
  const size_t step = share > 0;
  const Entry *const pair = sorted ? sorted + first : select_ranks(sorter, first, first + step);
  return pair[0].value == pair[step].value ? pair[0].value
                                           : (1 - share) * pair[0].value + share * pair[1].value;
}
