// The non-reversible Metropolis filter: a rejection restores the start and reverses its velocity.
#ifndef PDMP_MOVES_FILTER_H
#define PDMP_MOVES_FILTER_H

#include "moves/flock.h"

void filter_open(const Flock *flock);
void filter_close(const Flock *flock);

#endif
