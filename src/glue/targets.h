// From a target as R data to a Target. The handle is an external pointer that owns all its memory.
// It lives for one call of the package, and is never saved.
#ifndef PDMP_GLUE_TARGETS_H
#define PDMP_GLUE_TARGETS_H

#include "glue/memory.h"
#include "targets/glm.h"

const Target *target_from_handle(SEXP handle);

// NULL for NULL.
const Region *read_region(SEXP handle, SEXP list, size_t dim);
Coefficients read_coefficients(SEXP spec, size_t count);

// Each fills in the table, model and scratch size of a target whose dim and kernels are set.
void open_function_target(SEXP handle, SEXP spec, Target *target);
void open_compiled_target(SEXP handle, SEXP spec, Target *target);
void open_stan_target(SEXP handle, SEXP spec, Target *target);
void open_glm_target(SEXP handle, SEXP spec, Target *target);
void open_linear_target(SEXP handle, SEXP spec, Target *target);
void open_centered_linear_target(SEXP handle, SEXP spec, Target *target);
void open_glm_columns(SEXP handle, const GlmData *data, const Coefficients *coefficients,
                      const DispersionTerms *dispersion, Target *target);
void open_deblur_target(SEXP handle, SEXP spec, Target *target);
void open_sum_target(SEXP handle, SEXP spec, Target *target);
void open_tall_target(SEXP handle, SEXP split, const GlmData *data,
                      const Coefficients *coefficients, Target *target);

#endif
