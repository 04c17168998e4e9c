#ifndef PDMP_THREADS_PROCESSORS_H
#define PDMP_THREADS_PROCESSORS_H

#include <stddef.h>

// How many processors this process may run on.
size_t count_processors(void);

#endif
