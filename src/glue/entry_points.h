// Declares the functions of list.h, so that the compiler checks each one's number of arguments.
#ifndef PDMP_GLUE_ENTRY_POINTS_H
#define PDMP_GLUE_ENTRY_POINTS_H

#include "r/api.h"

#include <R_ext/Rdynload.h>

void names_on_load(DllInfo *dll);

#define ARGUMENTS_0 void
#define ARGUMENTS_1 SEXP
#define ARGUMENTS_2 SEXP, SEXP
#define ARGUMENTS_3 SEXP, SEXP, SEXP
#define ARGUMENTS_4 SEXP, SEXP, SEXP, SEXP
#define ARGUMENTS_5 SEXP, SEXP, SEXP, SEXP, SEXP
#define ARGUMENTS_6 SEXP, SEXP, SEXP, SEXP, SEXP, SEXP

#define ENTRY(name, count) SEXP pdmp_##name(ARGUMENTS_##count);
#include "glue/list.h"
#undef ENTRY

#endif
