// Opens targets that users write: see models/models.h.
#ifndef PDMP_MODELS_USER_OPEN_H
#define PDMP_MODELS_USER_OPEN_H

#include "core/target/target.h"
#include "r/memory.h"

void open_function_target(SEXP handle, SEXP spec, Target *target);
void open_stan_target(SEXP handle, SEXP spec, Target *target);
void open_sum_target(SEXP handle, SEXP spec, Target *target);
void open_compiled_target(SEXP handle, SEXP spec, Target *target);

// Entry points.
SEXP pdmp_describe_compiled(SEXP spec);
SEXP pdmp_is_registered(SEXP package, SEXP symbol);

#endif
