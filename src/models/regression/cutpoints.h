// The cutpoints of an ordered response, which rise. u[0] is the cutpoint `anchor`, and u[k] is the
// logarithm of the gap below cutpoint k. The entries are the cutpoints themselves.
#ifndef PDMP_MODELS_REGRESSION_CUTPOINTS_H
#define PDMP_MODELS_REGRESSION_CUTPOINTS_H

#include "models/regression/vector.h"

extern const VectorTable cutpoints_table;

#endif
