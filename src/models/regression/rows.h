// Regression stored by rows, for every family with a header in families/.
#ifndef PDMP_MODELS_REGRESSION_ROWS_H
#define PDMP_MODELS_REGRESSION_ROWS_H

#include "models/regression/auxiliary.h"
#include "models/regression/coefficients.h"
#include "models/regression/kernels/kernels.h"

typedef struct {
  Coefficients coefficients;
  AuxiliaryBlock auxiliary;
  // An offset is one more column, whose coefficient is 1.
  Panels precise, rough;
} GlmModel;

extern const TargetTable glm_table;

// Gives a target its table, model and scratch size. The data are copied.
void set_up_rows(const GlmData *data, const Coefficients *coefficients,
                 const AuxiliaryBlock *auxiliary, Resources *resources, Target *target);

// Adds the Hessian of the rows' loss in the first `size` coordinates, as TargetTable.curvature
// does.
void add_row_curvature(const Target *target, const Panels *data, const RowPoint *point, size_t size,
                       Pacer *pacer, double *out);

size_t glm_scratch_bytes(size_t dim);

#endif
