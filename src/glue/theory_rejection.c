#include "glue/entry_points.h"
#include "glue/theory_line.h"
#include "r/memory.h"
#include "theory/rejection.h"

SEXP pdmp_rejection_constant(SEXP handle, SEXP x, SEXP v, SEXP scales, SEXP process) {
  static const char *const processes[] = {"zigzag", "bps", NULL};
  const Probe probe = open_probe(handle);
  const size_t dim = probe.target->dim;
  const StepStart start = {.probe = probe,
                           .x = as_doubles(x, "x", dim),
                           .v = as_doubles(v, "v", dim),
                           .scales = as_doubles(scales, "scales", dim),
                           .gradient = take_vector(R_NilValue, NULL, dim),
                           .turned = take_vector(R_NilValue, NULL, dim)};
  const bool zigzag = choose(as_string(process, "process"), "process", processes) == 0;
  return Rf_ScalarReal(zigzag ? zigzag_rejection_constant(&start)
                              : bouncy_rejection_constant(&start));
}
