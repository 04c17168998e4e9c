// The paper's chain of interacting particles. It has no model and needs no scratch.
#ifndef PDMP_TARGETS_PARTICLES_H
#define PDMP_TARGETS_PARTICLES_H

#include "targets/target.h"

extern const TargetTable particles_table;

#endif
