// Opens the particle chain: see models/models.h.
#ifndef PDMP_MODELS_PARTICLES_OPEN_H
#define PDMP_MODELS_PARTICLES_OPEN_H

#include "core/target/target.h"
#include "r/memory.h"

void open_particles_target(SEXP handle, SEXP spec, Target *target);

#endif
