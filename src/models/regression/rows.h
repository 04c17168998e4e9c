// Regression stored by rows, for every family with a header in families/.
#ifndef PDMP_MODELS_REGRESSION_ROWS_H
#define PDMP_MODELS_REGRESSION_ROWS_H

#include "models/regression/kernels/kernels.h"
#include "models/regression/parameters.h"

typedef struct {
  Parameters parameters;
  Panels precise, rough;
} GlmModel;

extern const TargetTable glm_table;

// Gives a target its table, model and scratch size. The data are copied.
void set_up_rows(const GlmData *data, const Parameters *parameters, Resources *resources,
                 Target *target);

// Adds the Hessian of the rows' loss in each predictor's coefficients, as TargetTable.curvature
// does.
void add_row_curvature(const Target *target, const Panels *data, const RowPoint *point,
                       Pacer *pacer, double *out);

size_t glm_scratch_bytes(size_t dim);

#endif
