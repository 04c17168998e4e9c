#include "theory/radius.h"

static void constrain(const Target *target, const double *x, void *scratch, double *out) {
  (void)scratch;
  const double cap = ((const RadiusTarget *)target)->cap;
  const double radius = vector_dot(target->kernels, target->dim, x, x);
  out[0] = radius < cap ? radius : cap;
}

void make_radius_target(const Target *source, double cap, RadiusTarget *out) {
  *out = (RadiusTarget){*source, *source->table, cap};
  out->table.constrain = constrain;
  out->target.table = &out->table;
}
