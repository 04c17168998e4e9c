// D: straight motion.
#include "core/moves/moves.h"

void drift(Particle *particle, double time) {
  update_direction(particle);
  particle_add_scaled(particle, time, particle->direction, particle->position);
  particle->gradient_is_current = false;
}
