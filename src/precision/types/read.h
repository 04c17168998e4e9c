// From a precision as an R list to a Precision.
#ifndef PDMP_PRECISION_TYPES_READ_H
#define PDMP_PRECISION_TYPES_READ_H

#include "precision/precision.h"
#include "r/memory.h"

// `owner` keeps its memory (see r/memory.h), and the list must outlive it.
Precision read_precision(SEXP owner, SEXP list);

#define PRECISION(name) Precision read_##name##_precision(SEXP owner, SEXP list);
#include "precision/types/list.h"
#undef PRECISION

#endif
