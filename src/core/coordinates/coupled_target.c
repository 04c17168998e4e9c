// A target in the coordinates of a coupling layer. Users still see their own variables.
#include "core/coordinates/coupling.h"

typedef struct {
  const Target *inner;
  const Coupling *layer;
} Coupled;

// The last point that was mapped is kept, since a draw is stored where the filter has just been.
typedef struct {
  double *z, *x;
  double *log_jacobian, *is_filled;
  ChildState *states;
  void *inner;
} Scratch;

static size_t own_length(const Target *target) {
  const Coupled *const coupled = target->model;
  const size_t states = coupled->layer->count * sizeof(ChildState) / sizeof(double);
  return 2 * padded(target->dim) + PADDING + padded(2 + states);
}

static Scratch mapped(const Target *target, const double *z, void *room) {
  const Coupled *const coupled = target->model;
  double *const x = (double *)room + padded(target->dim);
  double *const rest = x + padded(target->dim) + PADDING;
  const Scratch scratch = {
      room, x, rest, rest + 1, (ChildState *)(rest + 2), (double *)room + own_length(target)};
  if (*scratch.is_filled == 0 || memcmp(z, scratch.z, target->dim * sizeof(double)) != 0) {
    vector_copy(target->dim, z, scratch.z);
    vector_copy(target->dim, z, scratch.x);
    *scratch.log_jacobian = apply_coupling(coupled->layer, scratch.x, scratch.states);
    *scratch.is_filled = 1;
  }
  return scratch;
}

// A scale can overflow, and the user's functions must not see the result.
static bool is_finite(const Target *target, Scratch at) {
  return isfinite(vector_dot(target->kernels, target->dim, at.x, at.x));
}

static double potential(const Target *target, const double *z, void *scratch) {
  const Target *const inner = ((const Coupled *)target->model)->inner;
  const Scratch at = mapped(target, z, scratch);
  return is_finite(target, at) ? inner->table->potential(inner, at.x, at.inner) - *at.log_jacobian
                               : NAN;
}

static void gradient(const Target *target, const double *z, void *scratch, double *out) {
  const Coupled *const coupled = target->model;
  const Scratch at = mapped(target, z, scratch);
  if (!is_finite(target, at)) {
    vector_scale(target->dim, NAN, z, out);
    return;
  }
  coupled->inner->table->gradient(coupled->inner, at.x, at.inner, out);
  pull_gradient(coupled->layer, at.states, out);
}

static void constrain(const Target *target, const double *z, void *scratch, double *out) {
  const Target *const inner = ((const Coupled *)target->model)->inner;
  const Scratch at = mapped(target, z, scratch);
  if (inner->table->constrain) {
    inner->table->constrain(inner, at.x, at.inner, out);
  } else {
    vector_copy(target->dim, at.x, out);
  }
}

Target coupled_target(const Target *inner, const Coupling *layer, Allocator allocator) {
  Coupled *const coupled = allocate(allocator, 1, sizeof(Coupled));
  *coupled = (Coupled){inner, layer};
  TargetTable *const table = allocate(allocator, 1, sizeof(TargetTable));
  *table = (TargetTable){.potential = potential,
                         .gradient = inner->table->gradient ? gradient : NULL,
                         .constrain = constrain,
                         .constrains_only_draws = inner->table->constrains_only_draws,
                         .calls_r = inner->table->calls_r};
  Target target = *inner;
  target.table = table;
  target.model = coupled;
  target.thread_bytes = 0;
  target.scratch_bytes = own_length(&target) * sizeof(double) + inner->scratch_bytes;
  return target;
}
