// From a target as R data to a Target.
#include <limits.h>

#include "core/target/region.h"
#include "glue/entry_points.h"
#include "models/models.h"

// A target's `region`, as R/api-region.R describes it.

static const Region *read_region(SEXP handle, SEXP list, size_t dim) {
  if (Rf_isNull(list)) {
    return NULL;
  }
  Region *const region = take_memory(handle, 1, sizeof(Region));
  *region = (Region){.lower = doubles_field(list, "lower", dim),
                     .upper = doubles_field(list, "upper", dim),
                     .rate = optional_doubles_field(list, "rate", dim)};
  for (size_t i = 0; i < dim; i++) {
    const bool atom_inside = region->lower[i] <= 0 && region->upper[i] >= 0;
    if (!(region->lower[i] < region->upper[i]) || (has_atom(region, i) && !atom_inside) ||
        (region->rate && !(region->rate[i] > 0))) {
      fail("The target's walls and atoms do not fit together. Was it edited by hand?");
    }
  }
  const size_t slanted = (size_t)Rf_xlength(field(list, "limits"));
  if (slanted > 0) {
    region->limits = doubles_field(list, "limits", slanted);
    region->normals =
        take_matrix(handle, doubles_field(list, "normals", dim * slanted), dim, slanted);
  }
  return region;
}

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
  target->kernels = read_kernels(backend);
  target->dim = count_field(spec, "dim", 1, INT_MAX);
  target->threads = 1;
  target->region = read_region(handle, field(spec, "region"), target->dim);
  open_model(as_string(field(spec, "kind"), "kind"), handle, spec, target);
  R_SetExternalPtrAddr(handle, target);
  UNPROTECT(1);
  return handle;
}
