// How the parts of an expansion look in R.
#ifndef PDMP_GLUE_THEORY_EXPANSION_H
#define PDMP_GLUE_THEORY_EXPANSION_H

#include "r/api.h"
#include "theory/expansion.h"

// NULL if the line's target has no closed form.
const ClosedForm *read_form(SEXP line);

SEXP terms_as_list(Terms terms);

#endif
