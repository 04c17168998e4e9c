// D: straight motion.
#include "moves/moves.h"

void drift(Particle *particle, double time) {
  update_direction(particle);
  vector_add_scaled(particle->kernels, particle->dim, time, particle->direction,
                    particle->position);
  particle->gradient_is_current = false;
}
