#include <math.h>

#include "models/standard/standard.h"

static double potential(const Target *target, const double *x, void *scratch) {
  (void)scratch;
  const double ratio = x[0] / *(const double *)target->model;
  return log1p(ratio * ratio);
}

static void gradient(const Target *target, const double *x, void *scratch, double *out) {
  (void)scratch;
  const double scale = *(const double *)target->model;
  out[0] = 2 * x[0] / (scale * scale + x[0] * x[0]);
}

const TargetTable cauchy_table = {.potential = potential, .gradient = gradient};
