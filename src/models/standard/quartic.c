#include "models/standard/standard.h"

static double potential(const Target *target, const double *x, void *scratch) {
  (void)target;
  (void)scratch;
  return (x[0] * x[0]) * (x[0] * x[0]);
}

static void gradient(const Target *target, const double *x, void *scratch, double *out) {
  (void)target;
  (void)scratch;
  out[0] = (4 * x[0]) * (x[0] * x[0]);
}

const TargetTable quartic_table = {.potential = potential, .gradient = gradient};
