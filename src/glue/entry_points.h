// Everything that R calls. pdmp_name is C_name in R.
#ifndef PDMP_GLUE_ENTRY_POINTS_H
#define PDMP_GLUE_ENTRY_POINTS_H

#include "glue/r_api.h"

SEXP pdmp_backends(void);
SEXP pdmp_open_target(SEXP spec, SEXP backend);
SEXP pdmp_column_moments(SEXP design);

SEXP pdmp_potential(SEXP handle, SEXP points);
SEXP pdmp_gradient(SEXP handle, SEXP points, SEXP scale);
SEXP pdmp_rough_gradient(SEXP handle, SEXP points);
SEXP pdmp_report(SEXP handle, SEXP points);
SEXP pdmp_curvature(SEXP handle, SEXP x);

SEXP pdmp_advance(SEXP handle, SEXP settings, SEXP state, SEXP step_count, SEXP store, SEXP cores);
SEXP pdmp_mixing(SEXP draws);

#endif
