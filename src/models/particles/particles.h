// The paper's chain of interacting particles. It has no model and needs no scratch.
#ifndef PDMP_MODELS_PARTICLES_PARTICLES_H
#define PDMP_MODELS_PARTICLES_PARTICLES_H

#include "core/target/target.h"

extern const TargetTable particles_table;

#endif
