// Reads the list that sampler_dynamics() makes in R. The result lasts until the .Call returns.
#ifndef PDMP_GLUE_SAMPLER_H
#define PDMP_GLUE_SAMPLER_H

#include "core/chain/sampler.h"
#include "r/api.h"

Sampler read_sampler(SEXP list, const Target *target);

#endif
