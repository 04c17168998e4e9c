#include "threads/tasks.h"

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

static void run_tasks(ThreadPool *pool, ThreadWork work, Tasks tasks) {
  tasks.threads = pool ? pool->size : 1;
  if (pool) {
    run_on_threads(pool, work, &tasks);
  } else {
    work(&tasks, 0);
  }
}

void share_tasks(ThreadPool *pool, size_t count, Order order, Task task, const void *job) {
  run_tasks(pool, run_stretch, (Tasks){.task = task, .job = job, .end = count, .order = order});
}

void deal_tasks(ThreadPool *pool, size_t first, size_t end, Task task, const void *job) {
  run_tasks(pool, run_next, (Tasks){.task = task, .job = job, .next = first, .end = end});
}
