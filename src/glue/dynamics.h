// From the list that sampler_dynamics() makes in R to the rules of a step. The results last until
// the .Call returns.
#ifndef PDMP_GLUE_DYNAMICS_H
#define PDMP_GLUE_DYNAMICS_H

#include "glue/r_api.h"
#include "moves/scheme.h"

Dynamics read_dynamics(SEXP settings, const Target *target);
Scheme read_scheme(SEXP settings, const Dynamics *dynamics);

#endif
