// Work that the threads of one chain share.
#ifndef PDMP_SIMD_TASKS_H
#define PDMP_SIMD_TASKS_H

#include <stddef.h>

// `thread` counts from 0, and picks a work space. The result must not depend on it.
typedef void (*Task)(const void *job, size_t index, size_t thread);

// A pass that runs backwards starts on what the last one left in the cache.
typedef enum { FORWARDS, BACKWARDS } Order;

// Runs tasks 0 to count - 1, of which each thread takes a stretch.
void share_tasks(size_t threads, size_t count, Order order, Task task, const void *job);

#endif
