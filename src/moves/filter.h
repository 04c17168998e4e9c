// The non-reversible Metropolis filter: a rejection restores the start and reverses its velocity.
#ifndef PDMP_MOVES_FILTER_H
#define PDMP_MOVES_FILTER_H

#include "moves/scheme.h"

void filter_open(Particle *particle, const Origin *origin);
void filter_close(Particle *particle, const Origin *origin);

#endif
