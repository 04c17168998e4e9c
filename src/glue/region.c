// A target's `region`, as R/api-region.R describes it.
#include "core/target/region.h"

#include "glue/targets.h"

const Region *read_region(SEXP handle, SEXP list, size_t dim) {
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
