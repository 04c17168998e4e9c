// For sched_getaffinity().
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

#include "threads/pool.h"

#include <sched.h>
#include <unistd.h>

size_t count_processors(void) {
#ifdef __linux__
  // A cluster's scheduler or a container may allow only some.
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof(allowed), &allowed) == 0) {
    return (size_t)CPU_COUNT(&allowed);
  }
#endif
#ifdef _WIN32
  const long count = pthread_num_processors_np();
#else
  const long count = sysconf(_SC_NPROCESSORS_ONLN);
#endif
  return count > 1 ? (size_t)count : 1;
}
