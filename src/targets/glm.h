// Binomial and Poisson regression.
#ifndef PDMP_TARGETS_GLM_H
#define PDMP_TARGETS_GLM_H

#include "targets/coefficients.h"
#include "targets/target.h"

// The data as R holds them. Offset and weights may be NULL. Without weights, a binomial response
// is 0 or 1.
typedef struct {
  Family family;
  size_t rows;
  const double *design, *response, *offset, *weights;
} GlmData;

typedef struct {
  Coefficients coefficients;
  // An offset is one more column, whose coefficient is 1.
  Panels precise, rough;
} GlmModel;

extern const TargetTable glm_table;

// The number of values that one copy of the data takes in panels.
size_t glm_packed_length(const GlmData *data, size_t coefficients, size_t panel_rows);

// Standardises `count` rows from `first` into `out`, which has the packed length of that many.
Panels glm_pack_rows(const GlmData *data, const Coefficients *coefficients, const Kernels *kernels,
                     size_t first, size_t count, double *out);

// Packs all rows into two arrays of that length, and points the model at them.
void glm_pack(const GlmData *data, const Kernels *kernels, double *precise, float *rough,
              GlmModel *model);

size_t glm_scratch_bytes(const GlmModel *model);

#endif
