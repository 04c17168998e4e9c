// Opens the targets of the paper's examples: see models/models.h.
#ifndef PDMP_MODELS_STANDARD_OPEN_H
#define PDMP_MODELS_STANDARD_OPEN_H

#include "core/target/target.h"
#include "r/memory.h"

void open_gaussian_target(SEXP handle, SEXP spec, Target *target);
void open_quartic_target(SEXP handle, SEXP spec, Target *target);
void open_cauchy_target(SEXP handle, SEXP spec, Target *target);

#endif
