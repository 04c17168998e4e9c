// Regression stored by rows, for every family in families/list.h.
//
// Rows lie in panels, so that predictor, residual and gradient take one pass over memory, which the
// chains of a batch share. An adjusted sampler is exact with any gradient, so it takes its gradient
// from a `rough` copy in single precision. The density is always in double precision. Indicator
// columns are stored like any other: a sparse pass would win only below about 2% of ones.
#ifndef PDMP_MODELS_REGRESSION_ROWS_H
#define PDMP_MODELS_REGRESSION_ROWS_H

#include "models/regression/kernels/kernels.h"
#include "models/regression/parameters.h"

typedef struct {
  Parameters parameters; // first, for constrain_regression()
  Panels precise, rough;
} GlmModel;

// Gives a target its table, model and scratch size. The data are copied.
void set_up_rows(const GlmData *data, const Parameters *parameters, Resources *resources,
                 Target *target);

// Adds the Hessian of the rows' loss in each predictor's coefficients, as TargetTable.curvature
// does.
void add_row_curvature(const Target *target, const Panels *data, const RowPoint *point,
                       Pacer *pacer, double *out);

size_t glm_scratch_bytes(size_t dim, const Panels *data);

#endif
