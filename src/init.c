#include "glue/entry_points.h"
#include "models/graph/entry_points.h"
#include "models/models.h"
#include "models/regression/open.h"
#include "models/regression/structures/entry_points.h"

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

// The cast through void (*)(void) is the one that compilers accept between function types.
#define ENTRY(name, count) {#name, (DL_FUNC)(void (*)(void))pdmp_##name, count},

// clang-format off
static const R_CallMethodDef entries[] = {
#include "glue/list.h"
    ENTRY(describe_compiled, 1)
    ENTRY(is_registered, 2)
    ENTRY(parse_model, 1)
    ENTRY(normalise_code, 3)
    ENTRY(is_shallow, 1)
    ENTRY(compile_model, 1)
    ENTRY(run_data_block, 1)
    ENTRY(compile_observed, 1)
    ENTRY(omitted_constant, 1)
    ENTRY(run_tape, 1)
    ENTRY(map_graph_points, 1)
    ENTRY(column_moments, 1)
    ENTRY(row_derivatives, 3)
    ENTRY(strip_design, 1)
    ENTRY(empty_matrix, 2)
    ENTRY(mendelian_variances, 1)
    ENTRY(selected_inverse, 1)
    {NULL, NULL, 0},
};
// clang-format on

attribute_visible void R_init_pdmpsplit(DllInfo *dll) {
  R_registerRoutines(dll, NULL, entries, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
  R_forceSymbols(dll, TRUE);
  machine_on_load();
  names_on_load(dll);
}
