#include "core/selection/selection.h"

#include "core/target/region.h"
#include "core/target/selection.h"

// B sees a frozen coordinate at rest, so it neither flips nor enters the filter.
static void bounce_unfrozen(Particle *particle, double time) {
  const Region *const region = particle->dynamics->target->region;
  double *const v = particle->velocity;
  double *const held = work_vector(particle, 0);
  size_t frozen = 0;
  for (size_t i = 0; i < particle->dim; i++) {
    const bool is_frozen = particle->position[i] == 0 && has_atom(region, i);
    held[i] = is_frozen ? v[i] : 0;
    v[i] -= held[i];
    frozen += is_frozen;
  }
  particle->counts.frozen += (double)frozen;
  particle->dynamics->selection->moving_bounce(particle, time);
  vector_add_scaled(particle->kernels, particle->dim, 1, held, v);
}

void add_selection(Dynamics *dynamics, size_t jumps, const double *coupling, Allocator allocator) {
  const SelectionTable *const table = dynamics->target->table->selection;
  Selection *const selection = allocate(allocator, 1, sizeof(Selection));
  *selection = (Selection){dynamics->process.bounce, table ? jumps : 0, coupling};
  dynamics->selection = selection;
  dynamics->process.bounce = bounce_unfrozen;
  if (table) {
    dynamics->gradient = table->moving_gradient;
  }
}
