// POSIX threads, which Linux, macOS and Windows all offer. A pool lasts for part of one call from
// R. So no thread is there when the process forks, or when the library is unloaded.
#ifndef PDMP_THREADS_POOL_H
#define PDMP_THREADS_POOL_H

#include <pthread.h>
#include <stddef.h>

enum { MOST_THREADS = 256 };

typedef void (*ThreadWork)(void *context, size_t thread);

typedef struct {
  size_t size;    // of the team that was asked for, with the calling thread
  size_t workers; // that the system gave
  pthread_t handles[MOST_THREADS];
  pthread_mutex_t mutex;
  pthread_cond_t changed;
  size_t numbered, rounds, finished; // counters that threads share
  ThreadWork work;                   // NULL ends the workers
  void *context;
} ThreadPool;

// A pool of one thread holds nothing. Between these two calls on a larger one, nothing may call R.
void open_threads(ThreadPool *pool, size_t size);
void close_threads(ThreadPool *pool);

// How many processors this process may run on.
size_t count_processors(void);

// Two ways to share numbered tasks among the threads of a pool. With NULL for the pool, the calling
// thread runs them all.

// `thread` counts from 0, and picks a work space. The result must not depend on it.
typedef void (*Task)(const void *job, size_t index, size_t thread);

// A pass that runs backwards starts on what the last one left in the cache.
typedef enum { FORWARDS, BACKWARDS } Order;

// Each thread takes a stretch of tasks 0 to count - 1, and the same one in every call.
void share_tasks(ThreadPool *pool, size_t count, Order order, Task task, const void *job);

// Each thread takes the next of tasks `first` to end - 1 whenever it is free.
void deal_tasks(ThreadPool *pool, size_t first, size_t end, Task task, const void *job);

#endif
