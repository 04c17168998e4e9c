#include "simd/tasks.h"

void share_tasks(size_t threads, size_t count, Task task, const void *job) {
  // One thread must stay out of OpenMP, in which a forked child would hang.
  if (threads <= 1) {
    for (size_t index = 0; index < count; index++) {
      task(job, index, 0);
    }
    return;
  }
#ifdef _OPENMP
#pragma omp parallel for num_threads((int)threads) schedule(static)
#endif
  for (size_t thread = 0; thread < threads; thread++) {
    for (size_t index = count * thread / threads; index < count * (thread + 1) / threads; index++) {
      task(job, index, thread);
    }
  }
}
