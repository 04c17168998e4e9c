// From a target as R data to a Target. The handle is an external pointer that owns all its memory.
// It lives for one call of the package, and is never saved.
#ifndef PDMP_GLUE_TARGETS_H
#define PDMP_GLUE_TARGETS_H

#include "core/target/target.h"
#include "r/memory.h"

// It is open once its address is that of a Target.
SEXP new_target_handle(void);

const Target *target_from_handle(SEXP handle);

#endif
