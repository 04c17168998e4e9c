// These are POSIX threads and not OpenMP, which R's compiler on macOS does not have.

// For pthread_sigmask() under a strict C standard.
#define _POSIX_C_SOURCE 200809L // NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

#include "threads/pool.h"

#include <sched.h>
#include <signal.h>

// A user's model may count on the stack of R's own thread, and macOS gives others a sixteenth.
enum { STACK_BYTES = 8 << 20 };

// The passes over an image follow within microseconds, and waking a thread takes longer. So a
// thread looks this often before it sleeps.
enum { LOOKS = 1000, YIELDS = 300 };

static void await(ThreadPool *pool, const size_t *counter, size_t value) {
  for (size_t yield = 0; yield < YIELDS; yield++) {
    for (size_t look = 0; look < LOOKS; look++) {
      if (__atomic_load_n(counter, __ATOMIC_ACQUIRE) == value) {
        return;
      }
    }
    sched_yield();
  }
  pthread_mutex_lock(&pool->mutex);
  while (__atomic_load_n(counter, __ATOMIC_ACQUIRE) != value) {
    pthread_cond_wait(&pool->changed, &pool->mutex);
  }
  pthread_mutex_unlock(&pool->mutex);
}

static void count_up(ThreadPool *pool, size_t *counter) { // NOLINT(readability-non-const-parameter)
  pthread_mutex_lock(&pool->mutex);
  __atomic_fetch_add(counter, 1, __ATOMIC_RELEASE);
  pthread_cond_broadcast(&pool->changed);
  pthread_mutex_unlock(&pool->mutex);
}

static void *serve(void *argument) {
  ThreadPool *const pool = argument;
  const size_t thread = __atomic_add_fetch(&pool->numbered, 1, __ATOMIC_RELAXED);
  for (size_t round = 1;; round++) {
    await(pool, &pool->rounds, round);
    if (!pool->work) {
      return NULL;
    }
    pool->work(pool->context, thread);
    count_up(pool, &pool->finished);
  }
}

static void start_workers(ThreadPool *pool) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, STACK_BYTES);
  while (pool->workers + 1 < pool->size &&
         pthread_create(&pool->handles[pool->workers], &attributes, serve, pool) == 0) {
    pool->workers++;
  }
  pthread_attr_destroy(&attributes);
}

void open_threads(ThreadPool *pool, size_t size) {
  pool->size = size;
  pool->workers = pool->numbered = pool->rounds = pool->finished = 0;
  if (size <= 1) {
    return;
  }
  pthread_mutex_init(&pool->mutex, NULL);
  pthread_cond_init(&pool->changed, NULL);
#ifdef _WIN32
  start_workers(pool);
#else
  // R's signal handlers must run on its own thread, and workers inherit this mask.
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  start_workers(pool);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
#endif
}

void close_threads(ThreadPool *pool) {
  if (pool->size <= 1) {
    return;
  }
  pool->work = NULL;
  count_up(pool, &pool->rounds);
  for (size_t k = 0; k < pool->workers; k++) {
    pthread_join(pool->handles[k], NULL);
  }
  pthread_cond_destroy(&pool->changed);
  pthread_mutex_destroy(&pool->mutex);
}

// Calls work for each thread from 0 to size - 1, and returns when all have ended.
static void run_on_threads(ThreadPool *pool, ThreadWork work, void *context) {
  if (!pool || pool->size <= 1) {
    work(context, 0);
    return;
  }
  pool->work = work;
  pool->context = context;
  count_up(pool, &pool->rounds);
  work(context, 0);
  // The calling thread does the share of any workers that the system refused.
  for (size_t thread = pool->workers + 1; thread < pool->size; thread++) {
    work(context, thread);
  }
  await(pool, &pool->finished, pool->rounds * pool->workers);
}

typedef struct {
  Task task;
  const void *job;
  size_t next, end, threads;
  Order order;
} Tasks;

static void run_stretch(void *context, size_t thread) {
  const Tasks *const tasks = context;
  const size_t begin = tasks->end * thread / tasks->threads;
  const size_t end = tasks->end * (thread + 1) / tasks->threads;
  for (size_t k = 0; k < end - begin; k++) {
    tasks->task(tasks->job, tasks->order == FORWARDS ? begin + k : end - 1 - k, thread);
  }
}

static void run_next(void *context, size_t thread) {
  Tasks *const tasks = context;
  for (;;) {
    const size_t index = __atomic_fetch_add(&tasks->next, 1, __ATOMIC_RELAXED);
    if (index >= tasks->end) {
      return;
    }
    tasks->task(tasks->job, index, thread);
  }
}

void share_tasks(ThreadPool *pool, size_t count, Order order, Task task, const void *job) {
  run_on_threads(pool, run_stretch, &(Tasks){task, job, 0, count, pool ? pool->size : 1, order});
}

void deal_tasks(ThreadPool *pool, size_t first, size_t end, Task task, const void *job) {
  run_on_threads(pool, run_next, &(Tasks){.task = task, .job = job, .next = first, .end = end});
}
