#include "core/target/region.h"

bool is_inside(const Target *target, const double *x) {
  const Region *const region = target->region;
  if (!region) {
    return true;
  }
  for (size_t i = 0; i < target->dim; i++) {
    if (!(x[i] >= region->lower[i] && x[i] <= region->upper[i])) {
      return false;
    }
  }
  for (size_t wall = 0; wall < region->normals.columns; wall++) {
    if (vector_dot(target->kernels, target->dim, wall_normal(region, wall), x) >
        region->limits[wall]) {
      return false;
    }
  }
  return true;
}

double potential_inside(const Target *target, const double *x, void *scratch) {
  return is_inside(target, x) ? target->table->potential(target, x, scratch) : INFINITY;
}
