// Opens regressions: see models/models.h.
#ifndef PDMP_MODELS_GLM_OPEN_H
#define PDMP_MODELS_GLM_OPEN_H

#include "core/target/target.h"
#include "models/glm/coefficients.h"
#include "r/memory.h"

void open_glm_target(SEXP handle, SEXP spec, Target *target);
void open_linear_target(SEXP handle, SEXP spec, Target *target);
void open_centered_linear_target(SEXP handle, SEXP spec, Target *target);

// What all regressions read.
Coefficients read_coefficients(SEXP spec, size_t count);

// Entry points.
SEXP pdmp_column_moments(SEXP design);
SEXP pdmp_strip_design(SEXP design);
SEXP pdmp_empty_matrix(SEXP rows, SEXP columns);

#endif
