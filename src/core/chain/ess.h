// The effective sample size of Vehtari, Gelman, Simpson, Carpenter and Bürkner (Bayesian Analysis
// 16, 2021), as the posterior package computes it.
#ifndef PDMP_CORE_CHAIN_ESS_H
#define PDMP_CORE_CHAIN_ESS_H

#include "simd/pacer.h"

// Of `chains` series of at least 6 values, one after the other. There must be at least two, and
// each is centred in place. NaN if the values never vary.
double effective_size(double *series, size_t length, size_t chains, Pacer *pacer);

#endif
