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

// Calls work for each thread from 0 to size - 1, and returns when all have ended.
void run_on_threads(ThreadPool *pool, ThreadWork work, void *context);

#endif
