#include "core/target/batch.h"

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
