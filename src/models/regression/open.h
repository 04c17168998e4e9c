// Opens regressions: see models/models.h.
#ifndef PDMP_MODELS_REGRESSION_OPEN_H
#define PDMP_MODELS_REGRESSION_OPEN_H

#include "models/regression/parameters.h"
#include "r/memory.h"
#include "summaries/source.h"

void open_glm_target(SEXP handle, SEXP spec, Target *target);
void open_linear_target(SEXP handle, SEXP spec, Target *target);
void open_centered_linear_target(SEXP handle, SEXP spec, Target *target);
void open_latent_target(SEXP handle, SEXP spec, Target *target);
void open_horseshoe_target(SEXP handle, SEXP spec, Target *target);
void open_collapsed_horseshoe_target(SEXP handle, SEXP spec, Target *target);

void open_regression_source(SEXP spec, DrawSource *source);

// What all regressions read.
Coefficients read_coefficients(SEXP spec, size_t count);
PositivePrior read_positive_prior(SEXP list, const char *rate, const char *student);

// The rest is for those with a family in families/list.h, or with groups. open.c describes their
// list.

// The family of the list's `kernel`. The second also reads its `vector`.
Family *read_kernel(SEXP handle, SEXP spec, const Target *target);
const Family *read_family(SEXP handle, SEXP spec, const Target *target);
// What a vector of `count` values needs for its entries.
void read_vector_constants(SEXP spec, size_t count, VectorParameter *vector);
// The list's `predictors`, of which there must be `count`.
SEXP predictor_lists(SEXP spec, size_t count);
// A `family` of NULL is the Gaussian, fitted from sufficient statistics. `terms` receives the
// auxiliary block's own, for prepare_data() to change.
Parameters read_parameters(SEXP handle, SEXP spec, const Family *family, size_t dim,
                           AuxiliaryTerms **terms);
GlmData read_data(SEXP handle, SEXP spec, const Family *family, const Parameters *parameters);

// The rows as the kernels take them, merged or sorted as the family asks. They are temporary.
GlmData prepare_data(SEXP spec, const GlmData *given, size_t columns, AuxiliaryTerms *terms,
                     Resources *resources);

// The same for a response alone, with no merging.
const double *kernel_response(const Family *family, size_t rows, const double *response);

// Entry points.
SEXP pdmp_column_moments(SEXP design);
SEXP pdmp_row_derivatives(SEXP spec, SEXP eta, SEXP auxiliary);
SEXP pdmp_strip_design(SEXP design);
SEXP pdmp_empty_matrix(SEXP rows, SEXP columns);

#endif
