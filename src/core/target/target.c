// What any target can do, given its table.
#include "core/target/batch.h"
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
    if (vector_dot(target->kernels, target->dim, matrix_column(&region->normals, wall), x) >
        region->limits[wall]) {
      return false;
    }
  }
  return true;
}

double potential_inside(const Target *target, const double *x, void *scratch) {
  return is_inside(target, x) ? target->table->potential(target, x, scratch) : INFINITY;
}

void difference_gradient(const Target *target, const double *scale, double *x, void *scratch,
                         double *out) {
  for (size_t i = 0; i < target->dim; i++) {
    const double center = x[i];
    const double width = fmax(1e-5 * scale[i], 1e-13 * fabs(center));
    double right = center + width;
    double left = center - width;
    x[i] = right;
    double at_right = potential_inside(target, x, scratch);
    x[i] = left;
    double at_left = potential_inside(target, x, scratch);
    x[i] = center;
    if (!isfinite(at_right)) {
      right = center;
      at_right = potential_inside(target, x, scratch);
    } else if (!isfinite(at_left)) {
      left = center;
      at_left = potential_inside(target, x, scratch);
    }
    out[i] = (at_right - at_left) / (right - left);
  }
}

double potential_by_batch(const Target *target, const double *x, void *scratch) {
  double value = 0;
  target->table->batch->potentials(target, &(PointBatch){1, {x}, {scratch}, {&value}});
  return value;
}

void gradient_by_batch(const Target *target, const double *x, void *scratch, double *out) {
  target->table->batch->gradients(target, &(PointBatch){1, {x}, {scratch}, {out}});
}

void rough_gradient_by_batch(const Target *target, const double *x, void *scratch, double *out) {
  target->table->batch->rough_gradients(target, &(PointBatch){1, {x}, {scratch}, {out}});
}
