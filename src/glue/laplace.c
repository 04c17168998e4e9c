// The Laplace approximation of a black box, which R/adapt-laplace.R describes.
#include "core/coordinates/laplace.h"

#include "glue/entry_points.h"
#include "r/sparse.h"

static LaplacePlan read_plan(SEXP list, size_t dim) {
  LaplacePlan plan = {.hessian = as_lower_triangle(field(list, "hessian"), "hessian"),
                      .factor = as_lower_triangle(field(list, "pattern"), "pattern"),
                      .variables = places_field(list, "variables", dim, dim, false),
                      .is_held = indices_field(list, "is_held", dim, 2),
                      .colour_count = count_field(list, "colour_count", 1, dim),
                      .width = number_field(list, "width", 0, 1),
                      .scales = doubles_field(list, "scales", dim)};
  plan.pairs = (size_t)Rf_xlength(field(list, "noise")) / dim;
  plan.noise = optional_doubles_field(list, "noise", plan.pairs * dim);
  plan.reach = plan.pairs > 0 ? number_field(list, "reach", 0, 1) : 0;
  plan.colours = indices_field(list, "colours", dim, plan.colour_count);
  if (plan.hessian.columns != dim || plan.factor.columns != dim) {
    fail_damaged("pattern", "of the size of the target");
  }
  return plan;
}

// `start` has a point `x` and a `factor`. NULL if no mode is found.
SEXP pdmp_laplace(SEXP handle, SEXP layout, SEXP start, SEXP most_hessians) {
  const Target *const target = target_from_handle(handle);
  if (target->region || !target->table->potential) {
    fail("A Laplace approximation needs a log density, and no walls or atoms.");
  }
  const LaplacePlan plan = read_plan(layout, target->dim);
  const size_t entries = sparse_entries(&plan.factor);
  const char *names[] = {"x", "factor", "potential", "is_convex", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  Laplace found = {.x = take_field(R_NilValue, start, "x", target->dim),
                   .factor = REAL(SET_VECTOR_ELT(result, 1, new_doubles(entries)))};
  copy_memory(found.factor, doubles_field(start, "factor", entries), entries * sizeof(double));
  Resources resources = resources_of(R_NilValue);
  const size_t most = as_count(most_hessians, "most_hessians", 1, 1000);
  const bool has_mode = find_laplace(target, &plan, most, &found, &resources);
  copy_memory(REAL(SET_VECTOR_ELT(result, 0, new_doubles(target->dim))), found.x,
              target->dim * sizeof(double));
  SET_VECTOR_ELT(result, 2, Rf_ScalarReal(found.potential));
  SET_VECTOR_ELT(result, 3, Rf_ScalarLogical(found.is_convex));
  UNPROTECT(1);
  return has_mode ? result : R_NilValue;
}
