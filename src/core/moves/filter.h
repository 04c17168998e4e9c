// The non-reversible Metropolis filter: a rejection restores the start and reverses its velocity.
#ifndef PDMP_CORE_MOVES_FILTER_H
#define PDMP_CORE_MOVES_FILTER_H

#include "core/moves/batch.h"

void filter_open(const ParticleBatch *batch);
void filter_close(const ParticleBatch *batch);

#endif
