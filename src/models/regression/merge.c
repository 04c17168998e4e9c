// Merges equal rows: see pack.h.
#include <string.h>

#include "models/regression/pack.h"

// Column j of the design, which the offset follows as column `columns`.
static double entry(const GlmData *data, size_t columns, size_t row, size_t j) {
  const PredictorData own = data->predictors[0];
  return j < columns ? own.design[j * data->rows + row] : own.offset ? own.offset[row] : 0;
}

static uint64_t row_hash(const GlmData *data, size_t columns, size_t row) {
  uint64_t hash = 0;
  for (size_t j = 0; j <= columns; j++) {
    uint64_t bits = 0;
    memcpy(&bits, &(double){entry(data, columns, row, j)}, sizeof(bits));
    hash = (hash ^ bits ^ (bits >> 32)) * COUNTER_INCREMENT;
    hash ^= hash >> 29;
  }
  return hash;
}

static bool same_rows(const GlmData *data, size_t columns, size_t a, size_t b) {
  size_t j = 0;
  while (j <= columns && entry(data, columns, a, j) == entry(data, columns, b, j)) {
    j++;
  }
  return j > columns;
}

// Numbers the rows' `groups` of equal predictors, in order of appearance. Returns their count, or 0
// if that exceeds `most`. `slots` is 2 most + 1 zeros.
static size_t group_rows(const GlmData *data, size_t columns, size_t most, uint32_t *slots,
                         uint32_t *groups, Pacer *pacer) {
  size_t count = 0;
  for (size_t row = 0; row < data->rows; row++) {
    pace(pacer, columns);
    // A slot holds 0, or one more than the first row of a group.
    size_t at = row_hash(data, columns, row) % (2 * most + 1);
    while (slots[at] && !same_rows(data, columns, slots[at] - 1, row)) {
      at = (at + 1) % (2 * most + 1);
    }
    if (slots[at]) {
      groups[row] = groups[slots[at] - 1];
    } else if (count == most) {
      return 0;
    } else {
      slots[at] = (uint32_t)row + 1;
      groups[row] = (uint32_t)count++;
    }
  }
  return count;
}

// One row for each of the `count` groups.
static GlmData merge_groups(const GlmData *data, size_t columns, const uint32_t *groups,
                            size_t count, Resources *resources) {
  double *const out = allocate(resources->temporary, (columns + 3) * count, sizeof(double));
  double *const offset = out + columns * count;
  double *const response = offset + count;
  double *const weights = response + count;
  size_t seen = 0;
  for (size_t row = 0; row < data->rows; row++) {
    pace(&resources->pacer, columns);
    const size_t group = groups[row];
    if (group == seen) {
      seen++;
      for (size_t j = 0; j <= columns; j++) {
        out[j * count + group] = entry(data, columns, row, j);
      }
    }
    const double weight = data->weights ? data->weights[row] : 1;
    weights[group] += weight;
    response[group] += weight * data->response[row];
  }
  for (size_t group = 0; group < count; group++) {
    response[group] = weights[group] > 0 ? response[group] / weights[group] : 1;
  }
  PredictorData *const merged = allocate(resources->temporary, 1, sizeof(PredictorData));
  *merged =
      (PredictorData){out, data->predictors->offset ? offset : NULL, data->predictors->is_shifted};
  return (GlmData){data->family, count, merged, response, weights};
}

// Weighted rows cost more than plain ones, so merging has to spare a good share of them.
GlmData merge_equal_rows(const GlmData *data, size_t columns, Resources *resources) {
  const size_t most = data->weights ? data->rows - data->rows / 8 : data->rows / 2;
  uint32_t *const slots = allocate(resources->temporary, 2 * most + 1, sizeof(uint32_t));
  uint32_t *const groups = allocate(resources->temporary, data->rows, sizeof(uint32_t));
  const size_t count = group_rows(data, columns, most, slots, groups, &resources->pacer);
  if (count == 0) {
    return *data;
  }
  return merge_groups(data, columns, groups, count, resources);
}
