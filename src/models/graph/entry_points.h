// What R calls of the models in the BUGS language. The files that define these say what they take.
#ifndef PDMP_MODELS_GRAPH_ENTRY_POINTS_H
#define PDMP_MODELS_GRAPH_ENTRY_POINTS_H

#include "core/target/target.h"
#include "r/api.h"

SEXP pdmp_parse_model(SEXP bytes);
SEXP pdmp_normalise_code(SEXP codes, SEXP functions, SEXP rewrite);
SEXP pdmp_is_shallow(SEXP code);
SEXP pdmp_compile_model(SEXP spec);
SEXP pdmp_run_data_block(SEXP spec);
SEXP pdmp_compile_observed(SEXP spec);
SEXP pdmp_omitted_constant(SEXP spec);
SEXP pdmp_run_tape(SEXP spec);
SEXP pdmp_map_graph_points(SEXP spec);

void open_graph_target(SEXP handle, SEXP spec, Target *target);

#endif
