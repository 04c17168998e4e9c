#include "glue/targets.h"

#include <float.h>
#include <limits.h>

#include "glue/entry_points.h"
#include "glue/machine.h"
#include "targets/particles.h"
#include "targets/standard.h"

static void open_gaussian_target(SEXP handle, SEXP spec, Target *target) {
  const size_t dim = target->dim;
  GaussianModel *const model = take_memory(handle, 1, sizeof(GaussianModel));
  model->mean = take_field(handle, spec, "mean", dim);
  model->precision = take_map(handle, field(spec, "precision"), "precision", dim, dim);
  target->table = &gaussian_table;
  target->model = model;
  target->scratch_bytes = 2 * padded(dim) * sizeof(double);
}

static void open_quartic_target(SEXP handle, SEXP spec, Target *target) {
  (void)handle;
  target->dim = count_field(spec, "dim", 1, 1);
  target->table = &quartic_table;
}

static void open_cauchy_target(SEXP handle, SEXP spec, Target *target) {
  const double scale = number_field(spec, "scale", DBL_MIN, DBL_MAX);
  target->dim = count_field(spec, "dim", 1, 1);
  target->table = &cauchy_table;
  target->model = take_vector(handle, &scale, 1);
}

static void open_particles_target(SEXP handle, SEXP spec, Target *target) {
  (void)handle;
  (void)spec;
  target->table = &particles_table;
  target->split = (SplitSizes){.bounds = 1, .all_terms = (double)target->dim};
}

static const struct {
  const char *kind;
  void (*open)(SEXP handle, SEXP spec, Target *target);
} openers[] = {
    {"function", open_function_target},
    {"compiled", open_compiled_target},
    {"stan", open_stan_target},
    {"gaussian", open_gaussian_target},
    {"quartic", open_quartic_target},
    {"cauchy", open_cauchy_target},
    {"glm", open_glm_target},
    {"linear", open_linear_target},
    {"sum", open_sum_target},
    {"particles", open_particles_target},
    {"centered_linear", open_centered_linear_target},
    {"deblur", open_deblur_target},
};

static SEXP handle_tag(void) {
  return Rf_install("pdmpsplit_target");
}

const Target *target_from_handle(SEXP handle) {
  if (TYPEOF(handle) != EXTPTRSXP || R_ExternalPtrTag(handle) != handle_tag() ||
      !R_ExternalPtrAddr(handle)) {
    fail("The target is not open.");
  }
  return R_ExternalPtrAddr(handle);
}

SEXP pdmp_open_target(SEXP spec, SEXP backend) {
  SEXP handle = PROTECT(R_MakeExternalPtr(NULL, handle_tag(), R_NilValue));
  keep_alive(handle, spec);
  Target *const target = take_memory(handle, 1, sizeof(Target));
  target->kernels = kernels_named(as_string(backend, "pdmpsplit.backend"));
  target->dim = count_field(spec, "dim", 1, INT_MAX);
  target->threads = 1;
  target->region = read_region(handle, field(spec, "region"), target->dim);
  const char *const kind = as_string(field(spec, "kind"), "kind");
  for (size_t i = 0; i < sizeof(openers) / sizeof(openers[0]); i++) {
    if (strcmp(kind, openers[i].kind) == 0) {
      openers[i].open(handle, spec, target);
      target->report_dim = target->report_dim ? target->report_dim : target->dim;
      R_SetExternalPtrAddr(handle, target);
      UNPROTECT(1);
      return handle;
    }
  }
  fail("This version of pdmpsplit knows no target of `kind` \"%s\".", kind);
}
