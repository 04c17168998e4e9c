// What this process can use: its back ends and its threads.
#ifndef PDMP_GLUE_MACHINE_H
#define PDMP_GLUE_MACHINE_H

#include "r/api.h"
#include "simd/kernels.h"

void machine_on_load(void);

const Kernels *kernels_named(const char *name);

// The one place that decides how many threads share `tasks` pieces of work.
size_t thread_count(size_t requested, size_t tasks);

#endif
