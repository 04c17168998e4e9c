#include "glue/entry_points.h"
#include "glue/machine.h"
#include "models/regression/open.h"
#include "models/user/open.h"

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

// The cast through void (*)(void) is the one that compilers accept between function types.
#define ENTRY(name, arguments)                                                                     \
  { #name, (DL_FUNC)(void (*)(void))pdmp_##name, arguments }

static const R_CallMethodDef entries[] = {
    ENTRY(backends, 0),
    ENTRY(open_target, 2),
    ENTRY(describe_compiled, 1),
    ENTRY(is_registered, 2),
    ENTRY(column_moments, 1),
    ENTRY(row_derivatives, 3),
    ENTRY(strip_design, 1),
    ENTRY(empty_matrix, 2),
    ENTRY(potential, 2),
    ENTRY(gradient, 3),
    ENTRY(rough_gradient, 2),
    ENTRY(constrain, 2),
    ENTRY(curvature, 2),
    ENTRY(couple_target, 2),
    ENTRY(map_sample, 3),
    ENTRY(fit_precisions, 1),
    ENTRY(fit_locations, 3),
    ENTRY(convert_position, 3),
    ENTRY(precision_pattern, 1),
    ENTRY(precision_values, 3),
    ENTRY(unconstrain_precision, 3),
    ENTRY(new_workspace, 0),
    ENTRY(advance, 6),
    ENTRY(refill, 2),
    ENTRY(mixing, 1),
    ENTRY(source_draws, 1),
    ENTRY(summarise_source, 3),
    ENTRY(leave_one_out, 2),
    ENTRY(predictive_densities, 1),
    ENTRY(resize_draws, 3),
    ENTRY(checksum, 1),
    ENTRY(write_checkpoint, 2),
    ENTRY(read_checkpoint, 1),
    ENTRY(product, 3),
    ENTRY(householder_qr, 3),
    ENTRY(reflect, 4),
    ENTRY(cholesky, 2),
    ENTRY(solve_triangular, 4),
    ENTRY(singular_values, 3),
    ENTRY(sparse_product, 3),
    ENTRY(sparse_gram, 3),
    ENTRY(cholesky_pattern, 2),
    ENTRY(sparse_cholesky, 1),
    ENTRY(sparse_solve, 3),
    ENTRY(check_interrupt, 0),
    ENTRY(indexed_names, 2),
    ENTRY(measure_line, 2),
    ENTRY(f2, 3),
    ENTRY(mean_absolute_f2, 1),
    ENTRY(line_mean, 3),
    ENTRY(mean_times_f2, 3),
    ENTRY(grid_law, 4),
    ENTRY(rejection_constant, 5),
    ENTRY(open_radius, 2),
    ENTRY(simulate, 1),
    {NULL, NULL, 0},
};

attribute_visible void R_init_pdmpsplit(DllInfo *dll) {
  R_registerRoutines(dll, NULL, entries, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
  R_forceSymbols(dll, TRUE);
  machine_on_load();
  names_on_load(dll);
}
