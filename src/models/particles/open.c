#include "models/particles/open.h"

#include "models/particles/particles.h"

void open_particles_target(SEXP handle, SEXP spec, Target *target) {
  (void)handle;
  (void)spec;
  target->table = &particles_table;
}
