// The optional part of a target that has discrete unknowns beside its position. They live in each
// chain's scratch, and the other entries of the target's table are conditional on them.
#ifndef PDMP_CORE_TARGET_DISCRETE_H
#define PDMP_CORE_TARGET_DISCRETE_H

#include "core/target/batch.h"

struct DiscreteTable {
  size_t count;
  // Their place in a scratch. A new one has the target's own starting values.
  double *(*values)(const Target *target, void *scratch);
  // A random update that keeps their law given each point. It adds the change of the potential to
  // the point's `out`. From values that are not possible, it looks for some that are.
  void (*move)(const Target *target, const PointBatch *batch, Stream *const *streams);
};

#endif
