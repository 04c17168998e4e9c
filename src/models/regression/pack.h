// Lays regression data out in the panels that the kernels read. `coefficients` has an entry for
// each predictor of the family.
#ifndef PDMP_MODELS_REGRESSION_PACK_H
#define PDMP_MODELS_REGRESSION_PACK_H

#include "models/regression/coefficients.h"
#include "models/regression/kernels/kernels.h"

// The number of values that one copy of the data takes in panels.
size_t glm_packed_length(const GlmData *data, const Coefficients *coefficients, size_t panel_rows);

// Standardises `count` rows from `first` into `out`, which has the packed length of that many.
Panels glm_pack_rows(const GlmData *data, const Coefficients *coefficients,
                     const GlmKernels *kernels, size_t first, size_t count, double *out);

// Up to `most` panels from `first`, of data whose numbers take `value_bytes` each.
Panels some_panels(const Panels *data, size_t panel_rows, size_t value_bytes, size_t first,
                   size_t most);

// All rows, in double precision and then in single.
void glm_pack(const GlmData *data, const Coefficients *coefficients, const GlmKernels *kernels,
              Resources *resources, Panels *precise, Panels *rough);

#endif
