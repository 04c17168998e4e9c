// Two ways to share numbered tasks among the threads of a pool. With NULL for the pool, the calling
// thread runs them all.
#ifndef PDMP_THREADS_TASKS_H
#define PDMP_THREADS_TASKS_H

#include "threads/pool.h"

// `thread` counts from 0, and picks a work space. The result must not depend on it.
typedef void (*Task)(const void *job, size_t index, size_t thread);

// A pass that runs backwards starts on what the last one left in the cache.
typedef enum { FORWARDS, BACKWARDS } Order;

// Each thread takes a stretch of tasks 0 to count - 1, and the same one in every call.
void share_tasks(ThreadPool *pool, size_t count, Order order, Task task, const void *job);

// Each thread takes the next of tasks `first` to end - 1 whenever it is free.
void deal_tasks(ThreadPool *pool, size_t first, size_t end, Task task, const void *job);

#endif
