#include "glue/targets.h"

#include <limits.h>

#include "glue/entry_points.h"
#include "glue/machine.h"
#include "models/models.h"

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

SEXP new_target_handle(void) {
  return R_MakeExternalPtr(NULL, handle_tag(), R_NilValue);
}

SEXP pdmp_open_target(SEXP spec, SEXP backend) {
  SEXP handle = PROTECT(new_target_handle());
  keep_alive(handle, spec);
  Target *const target = take_memory(handle, 1, sizeof(Target));
  target->kernels = kernels_named(as_string(backend, "pdmpsplit.backend"));
  target->dim = count_field(spec, "dim", 1, INT_MAX);
  target->threads = 1;
  target->region = read_region(handle, field(spec, "region"), target->dim);
  open_model(as_string(field(spec, "kind"), "kind"), handle, spec, target);
  R_SetExternalPtrAddr(handle, target);
  UNPROTECT(1);
  return handle;
}
