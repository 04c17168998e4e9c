// Calls of the functions that users write in R.
#ifndef PDMP_R_CALLBACKS_H
#define PDMP_R_CALLBACKS_H

#include "r/api.h"

// Binds the target's function `name` in `scope`, so that errors show that symbol and not its body.
SEXP bind_function(SEXP spec, const char *name, SEXP scope);

// A new vector for each call, because the function may keep it. `names` may be R_NilValue.
SEXP point_as_vector(size_t dim, const double *x, SEXP names);

// Calls a function that bind_function() has bound with such a vector.
SEXP call_at(SEXP function, SEXP scope, size_t dim, const double *x, SEXP names);

// Checks what the function `name` returned. Users give log densities, so the sign is reversed.
void read_negated(SEXP value, const char *name, size_t length, double *out);

#endif
