// A target in the coordinates of a layer. Users still see their own variables.
#include <math.h>

#include "core/coordinates/layer.h"

typedef struct {
  const Target *inner;
  Layer layer;
} Layered;

// The last point that was mapped is kept, since a draw is stored where the filter has just been.
typedef struct {
  double *z, *x;
  double *log_jacobian, *is_filled;
  void *state, *inner;
} Scratch;

static size_t own_length(const Target *target) {
  const Layered *const layered = target->model;
  return 2 * (padded(target->dim) + PADDING) +
         padded(divide_up(layered->layer.state_bytes, sizeof(double)));
}

static Scratch mapped(const Target *target, const double *z, void *room) {
  const Layered *const layered = target->model;
  double *const x = (double *)room + padded(target->dim);
  double *const rest = x + padded(target->dim) + PADDING;
  const Scratch scratch = {
      room, x, rest, rest + 1, rest + PADDING, (double *)room + own_length(target)};
  if (*scratch.is_filled == 0 || memcmp(z, scratch.z, target->dim * sizeof(double)) != 0) {
    vector_copy(target->dim, z, scratch.z);
    vector_copy(target->dim, z, scratch.x);
    *scratch.log_jacobian =
        layered->layer.table->apply(layered->layer.data, scratch.x, scratch.state);
    *scratch.is_filled = 1;
  }
  return scratch;
}

// A scale can overflow, and the user's functions must not see the result.
static bool is_finite(const Target *target, Scratch at) {
  return isfinite(vector_dot(target->kernels, target->dim, at.x, at.x));
}

static double potential(const Target *target, const double *z, void *scratch) {
  const Target *const inner = ((const Layered *)target->model)->inner;
  const Scratch at = mapped(target, z, scratch);
  return is_finite(target, at) ? inner->table->potential(inner, at.x, at.inner) - *at.log_jacobian
                               : NAN;
}

static void gradient(const Target *target, const double *z, void *scratch, double *out) {
  const Layered *const layered = target->model;
  const Scratch at = mapped(target, z, scratch);
  if (!is_finite(target, at)) {
    vector_scale(target->dim, NAN, z, out);
    return;
  }
  layered->inner->table->gradient(layered->inner, at.x, at.inner, out);
  layered->layer.table->pull(layered->layer.data, at.state, out);
}

static void constrain(const Target *target, const double *z, void *scratch, double *out) {
  const Target *const inner = ((const Layered *)target->model)->inner;
  const Scratch at = mapped(target, z, scratch);
  if (inner->table->constrain) {
    inner->table->constrain(inner, at.x, at.inner, out);
  } else {
    vector_copy(target->dim, at.x, out);
  }
}

Target layered_target(const Target *inner, Layer layer, Allocator allocator) {
  Layered *const layered = allocate(allocator, 1, sizeof(Layered));
  *layered = (Layered){inner, layer};
  TargetTable *const table = allocate(allocator, 1, sizeof(TargetTable));
  *table = (TargetTable){.potential = potential,
                         .gradient = inner->table->gradient ? gradient : NULL,
                         .constrain = constrain,
                         .constrains_only_draws = inner->table->constrains_only_draws,
                         .calls_r = inner->table->calls_r};
  Target target = *inner;
  target.table = table;
  target.model = layered;
  target.thread_bytes = 0;
  target.scratch_bytes = own_length(&target) * sizeof(double) + inner->scratch_bytes;
  return target;
}
