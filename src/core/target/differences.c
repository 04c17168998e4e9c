#include "core/target/region.h"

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
