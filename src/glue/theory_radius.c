#include <math.h>

#include "glue/entry_points.h"
#include "glue/targets.h"
#include "theory/radius.h"

// A second handle on an open target, whose chains keep the mean of the radius statistic.
SEXP pdmp_open_radius(SEXP source, SEXP cap) {
  const Target *const target = target_from_handle(source);
  if (target->table->constrain) {
    fail("The radius statistic needs a target that is sampled in its own variables.");
  }
  SEXP handle = PROTECT(R_MakeExternalPtr(NULL, R_ExternalPtrTag(source), R_NilValue));
  keep_alive(handle, source);
  RadiusTarget *const radius = take_memory(handle, 1, sizeof(RadiusTarget));
  make_radius_target(target, as_number(cap, "cap", 0, INFINITY), radius);
  R_SetExternalPtrAddr(handle, &radius->target);
  UNPROTECT(1);
  return handle;
}
