// Regression in every family but the Gaussian. The logarithm of any dispersion is the last
// coordinate.
#ifndef PDMP_TARGETS_GLM_H
#define PDMP_TARGETS_GLM_H

#include "targets/coefficients.h"
#include "targets/dispersion.h"

// The data as R holds them. Offset and weights may be NULL. Without weights, a binomial response
// is 0 or 1. A Gamma response is a logarithm.
typedef struct {
  Family family;
  size_t rows;
  const double *design, *response, *offset, *weights;
} GlmData;

typedef struct {
  Coefficients coefficients;
  const DispersionTerms *dispersion; // NULL if the family has none
  // An offset is one more column, whose coefficient is 1.
  Panels precise, rough;
} GlmModel;

extern const TargetTable glm_table;

// Numbers the rows' `groups` of equal predictors, in order of appearance. Returns their count, or 0
// if that exceeds `most`. `slots` is 2 most + 1 zeros.
size_t glm_group_rows(const GlmData *data, size_t columns, size_t most, uint32_t *slots,
                      uint32_t *groups, Pacer *pacer);

// One row for each of the `count` groups, in `out`, which is (columns + 3) count zeros. A Gamma
// response must not yet be a logarithm.
GlmData glm_merge_rows(const GlmData *data, size_t columns, const uint32_t *groups, size_t count,
                       Pacer *pacer, double *out);

// The number of values that one copy of the data takes in panels.
size_t glm_packed_length(const GlmData *data, size_t coefficients, size_t panel_rows);

// Standardises `count` rows from `first` into `out`, which has the packed length of that many.
Panels glm_pack_rows(const GlmData *data, const Coefficients *coefficients, const Kernels *kernels,
                     size_t first, size_t count, double *out);

// Packs all rows into two arrays of that length, and points the model at them.
void glm_pack(const GlmData *data, const Kernels *kernels, double *precise, float *rough,
              Pacer *pacer, GlmModel *model);

// Adds the Hessian of the rows' loss in the first `size` coordinates, as TargetTable.curvature
// does.
void add_row_curvature(const Target *target, const Panels *data, const RowPoint *point, size_t size,
                       Pacer *pacer, double *out);

size_t glm_scratch_bytes(size_t dim);

#endif
