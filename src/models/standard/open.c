#include "models/standard/open.h"

#include <float.h>

#include "models/standard/standard.h"

void open_gaussian_target(SEXP handle, SEXP spec, Target *target) {
  const size_t dim = target->dim;
  GaussianModel *const model = take_memory(handle, 1, sizeof(GaussianModel));
  model->mean = take_field(handle, spec, "mean", dim);
  model->precision = take_map(handle, field(spec, "precision"), "precision", dim, dim);
  target->table = &gaussian_table;
  target->model = model;
  target->scratch_bytes = 2 * padded(dim) * sizeof(double);
}

void open_quartic_target(SEXP handle, SEXP spec, Target *target) {
  (void)handle;
  target->dim = count_field(spec, "dim", 1, 1);
  target->table = &quartic_table;
}

void open_cauchy_target(SEXP handle, SEXP spec, Target *target) {
  const double scale = number_field(spec, "scale", DBL_MIN, DBL_MAX);
  target->dim = count_field(spec, "dim", 1, 1);
  target->table = &cauchy_table;
  target->model = take_vector(handle, &scale, 1);
}
