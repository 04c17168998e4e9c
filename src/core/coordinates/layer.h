// A change of coordinates that warm-up has learnt for a target of the user's own. The sampler moves
// in z, and the target sees x. The potential includes the Jacobian, so draws are exact.
#ifndef PDMP_CORE_COORDINATES_LAYER_H
#define PDMP_CORE_COORDINATES_LAYER_H

#include "core/allocator.h"
#include "core/target/target.h"

// All change their vector in place. The first two fill the `state`, from which the others work. It
// is aligned, and at first zero.
typedef struct {
  // From z to x. Returns the log Jacobian.
  double (*apply)(const void *data, double *point, void *state);
  void (*invert)(const void *data, double *point, void *state);
  // From the potential's gradient in x to that in z, Jacobian included, and back.
  void (*pull)(const void *data, void *state, double *gradient);
  void (*push)(const void *data, void *state, double *gradient); // may be NULL
} LayerTable;

typedef struct {
  const LayerTable *table;
  const void *data;
  size_t state_bytes;
} Layer;

// The `inner` target in the coordinates z. It must have a potential and no region, and must outlive
// the result.
Target layered_target(const Target *inner, Layer layer, Allocator allocator);

#endif
