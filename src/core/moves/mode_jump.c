// A Metropolis move between modes that are known in advance. It adds or subtracts the way from one
// to another, so it is its own reverse, and it leaves the velocity as it is.
#include "core/moves/moves.h"

// Each try costs a density.
#define JUMPING_SHARE 0.2

void jump_between_modes(Particle *particle, double time) {
  (void)time;
  const double u = stream_uniform(&particle->stream) / JUMPING_SHARE;
  if (u >= 1) {
    return;
  }
  const Dynamics *const dynamics = particle->dynamics;
  const Target *const target = dynamics->target;
  const size_t choice = (size_t)(2 * u * (double)dynamics->mode_shifts.columns);
  double *const proposal = work_vector(particle, 0);
  update_potential(particle);
  vector_copy(particle->dim, particle->position, proposal);
  vector_add_scaled(particle->kernels, particle->dim, choice % 2 ? 1 : -1,
                    matrix_column(&dynamics->mode_shifts, choice / 2), proposal);
  particle->counts.densities++;
  const double potential = target->table->potential(target, proposal, particle->scratch);
  if (isfinite(potential) && !stream_event(&particle->stream, potential - particle->potential)) {
    vector_copy(particle->dim, proposal, particle->position);
    particle->potential = potential;
    particle->gradient_is_current = false;
  }
}
