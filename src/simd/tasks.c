#include "simd/tasks.h"

static void run_stretch(size_t begin, size_t end, Order order, Task task, const void *job,
                        size_t thread) {
  for (size_t k = 0; k < end - begin; k++) {
    task(job, order == FORWARDS ? begin + k : end - 1 - k, thread);
  }
}

void share_tasks(size_t threads, size_t count, Order order, Task task, const void *job) {
  // One thread must stay out of OpenMP, in which a forked child would hang.
  if (threads <= 1) {
    run_stretch(0, count, order, task, job, 0);
    return;
  }
#ifdef _OPENMP
#pragma omp parallel for num_threads((int)threads) schedule(static)
#endif
  for (size_t thread = 0; thread < threads; thread++) {
    run_stretch(count * thread / threads, count * (thread + 1) / threads, order, task, job, thread);
  }
}
