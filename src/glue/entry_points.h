// What R calls, apart from the entry points in a model's open.h. pdmp_name is C_name in R.
#ifndef PDMP_GLUE_ENTRY_POINTS_H
#define PDMP_GLUE_ENTRY_POINTS_H

#include "r/api.h"

#include <R_ext/Rdynload.h>

void names_on_load(DllInfo *dll);

SEXP pdmp_backends(void);
SEXP pdmp_check_interrupt(void);
SEXP pdmp_indexed_names(SEXP stem, SEXP count);
SEXP pdmp_open_target(SEXP spec, SEXP backend);

SEXP pdmp_potential(SEXP handle, SEXP points);
SEXP pdmp_gradient(SEXP handle, SEXP points, SEXP scale);
SEXP pdmp_rough_gradient(SEXP handle, SEXP points);
SEXP pdmp_constrain(SEXP handle, SEXP points);
SEXP pdmp_curvature(SEXP handle, SEXP x);

SEXP pdmp_couple_target(SEXP inner_handle, SEXP list);
SEXP pdmp_map_sample(SEXP list, SEXP sample, SEXP inverse);
SEXP pdmp_fit_precisions(SEXP data);
SEXP pdmp_fit_locations(SEXP list, SEXP sample, SEXP backend);
SEXP pdmp_convert_position(SEXP handle, SEXP x, SEXP to_plain);
SEXP pdmp_precision_pattern(SEXP list);
SEXP pdmp_precision_values(SEXP list, SEXP hyperparameters, SEXP log_unit);
SEXP pdmp_unconstrain_precision(SEXP list, SEXP variables, SEXP log_unit);
SEXP pdmp_new_workspace(void);
SEXP pdmp_advance(SEXP handle, SEXP settings, SEXP state, SEXP step_count, SEXP store, SEXP cores);
SEXP pdmp_refill(SEXP array, SEXP values);
SEXP pdmp_mixing(SEXP draws);

SEXP pdmp_source_draws(SEXP spec);
SEXP pdmp_summarise_source(SEXP spec, SEXP probabilities, SEXP chains);
SEXP pdmp_leave_one_out(SEXP spec, SEXP settings);
SEXP pdmp_predictive_densities(SEXP spec);

SEXP pdmp_resize_draws(SEXP draws, SEXP row_count, SEXP labels);
SEXP pdmp_checksum(SEXP object);
SEXP pdmp_write_checkpoint(SEXP object, SEXP path);
SEXP pdmp_read_checkpoint(SEXP path);

SEXP pdmp_product(SEXP left, SEXP right, SEXP backend);
SEXP pdmp_householder_qr(SEXP matrix, SEXP tolerance, SEXP backend);
SEXP pdmp_reflect(SEXP reflectors, SEXP x, SEXP transposed, SEXP backend);
SEXP pdmp_cholesky(SEXP matrix, SEXP backend);
SEXP pdmp_solve_triangular(SEXP triangle, SEXP right, SEXP transposed, SEXP backend);
SEXP pdmp_singular_values(SEXP matrix, SEXP y, SEXP backend);

SEXP pdmp_sparse_product(SEXP matrix, SEXP x, SEXP transposed);
SEXP pdmp_sparse_gram(SEXP matrix, SEXP weights, SEXP most_entries);
SEXP pdmp_cholesky_pattern(SEXP matrix, SEXP most_entries);
SEXP pdmp_sparse_cholesky(SEXP parts);
SEXP pdmp_sparse_solve(SEXP triangle, SEXP x, SEXP transposed);

SEXP pdmp_measure_line(SEXP line, SEXP with_refreshment);
SEXP pdmp_f2(SEXP line, SEXP positions, SEXP velocities);
SEXP pdmp_mean_absolute_f2(SEXP line);
SEXP pdmp_line_mean(SEXP line, SEXP f, SEXP name);
SEXP pdmp_mean_times_f2(SEXP line, SEXP f, SEXP name);
SEXP pdmp_grid_law(SEXP word, SEXP slopes, SEXP site_count, SEXP anchor);
SEXP pdmp_rejection_constant(SEXP handle, SEXP x, SEXP v, SEXP scales, SEXP process);
SEXP pdmp_open_radius(SEXP source, SEXP cap);
SEXP pdmp_simulate(SEXP spec);

#endif
