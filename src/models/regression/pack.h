// Lays regression data out in the panels that the kernels read. `coefficients` has an entry for
// each predictor of the family.
#ifndef PDMP_MODELS_REGRESSION_PACK_H
#define PDMP_MODELS_REGRESSION_PACK_H

#include "models/regression/kernels/kernels.h"

// Where the columns will lie, in Panels that have no rows yet.
Panels panel_layout(const GlmData *data, const Coefficients *coefficients, Allocator allocator);

// Standardises `count` rows from `first` into `out`, which needs room for their whole panels and
// one more column of a panel.
Panels glm_pack_rows(const GlmData *data, const Panels *layout, const Coefficients *coefficients,
                     const GlmKernels *kernels, size_t first, size_t count, double *out);

// Up to `most` panels from `first`, of data whose numbers take `value_bytes` each.
Panels some_panels(const Panels *data, size_t panel_rows, size_t value_bytes, size_t first,
                   size_t most);

// All rows, in double precision and then in single.
void glm_pack(const GlmData *data, const Coefficients *coefficients, const GlmKernels *kernels,
              Resources *resources, Panels *precise, Panels *rough);

// Rows with the same predictors and offset act as one, with their total weight and mean response.
// That holds only where the family has one predictor, and its loss is linear in the response, up to
// terms that hold no coefficient, which its record in R declares. The result is temporary, and is
// the data as they are unless merging pays.
GlmData merge_equal_rows(const GlmData *data, size_t columns, Resources *resources);

// The rows of a family with one predictor, in the order of its column `sorted_by`. The result is
// temporary.
GlmData sort_rows_by_place(const GlmData *data, size_t columns, Resources *resources);

#endif
