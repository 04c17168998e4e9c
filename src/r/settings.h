// Reads what R chooses for a call: its back end and its seed.
#ifndef PDMP_R_SETTINGS_H
#define PDMP_R_SETTINGS_H

#include "r/api.h"
#include "random/stream.h"
#include "simd/kernels.h"

// Of the back end that R names, which this process must be able to run.
const Kernels *read_kernels(SEXP backend);

// From a value of new_streams(1).
Stream read_seed(SEXP bytes);

#endif
