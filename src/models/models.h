// The one list of the models that C can open.
#ifndef PDMP_MODELS_MODELS_H
#define PDMP_MODELS_MODELS_H

#include "core/target/target.h"
#include "r/memory.h"
#include "summaries/source.h"

// Reads the target's list `spec`, and fills in the table, model and scratch size of a target whose
// dim, kernels and region are set. `handle` is the owner of its memory (see r/memory.h).
void open_model(const char *kind, SEXP handle, SEXP spec, Target *target);

// The same for a model's predictions. The source's kernels, stored draws and count of columns are
// set, and its memory lasts for the call.
void open_model_source(const char *model, SEXP spec, DrawSource *source);

// The openers that open_model() chooses among. The regressions' are in regression/open.h.
void open_deblur_target(SEXP handle, SEXP spec, Target *target);
void open_particles_target(SEXP handle, SEXP spec, Target *target);
void open_gaussian_target(SEXP handle, SEXP spec, Target *target);
void open_quartic_target(SEXP handle, SEXP spec, Target *target);
void open_cauchy_target(SEXP handle, SEXP spec, Target *target);
void open_function_target(SEXP handle, SEXP spec, Target *target);
void open_stan_target(SEXP handle, SEXP spec, Target *target);
void open_sum_target(SEXP handle, SEXP spec, Target *target);
void open_compiled_target(SEXP handle, SEXP spec, Target *target);

// Entry points of user/compiled.c.
SEXP pdmp_describe_compiled(SEXP spec);
SEXP pdmp_is_registered(SEXP package, SEXP symbol);

#endif
