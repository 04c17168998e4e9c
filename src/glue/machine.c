// What this process can use: its back ends and its threads.
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "glue/entry_points.h"
#include "threads/pool.h"

// Set once, at load.
static const Kernels *backends[MAX_BACKENDS];
static size_t backend_count;
static long loading_process;

void machine_on_load(void) {
  backend_count = supported_kernels(backends);
  loading_process = (long)getpid();
}

// CRAN allows its checks two cores. It, and many clusters, also set OpenMP's limit for all threads.
static size_t allowed_threads(void) {
  const char *const checking = getenv("_R_CHECK_LIMIT_CORES_");
  const char *const setting = getenv("OMP_THREAD_LIMIT");
  const long limit = setting ? strtol(setting, NULL, 10) : 0;
  const bool is_check = checking && checking[0] && strcasecmp(checking, "false") != 0;
  return smaller(is_check ? 2 : MOST_THREADS, limit > 0 ? (size_t)limit : MOST_THREADS);
}

size_t thread_count(size_t requested, size_t tasks) {
  // The siblings of a forked child have the other cores.
  if (requested <= 1 || tasks <= 1 || (long)getpid() != loading_process) {
    return 1;
  }
  return smaller(smaller(requested, tasks), smaller(count_processors(), allowed_threads()));
}

SEXP pdmp_backends(void) {
  SEXP names = PROTECT(Rf_allocVector(STRSXP, (R_xlen_t)backend_count));
  for (size_t i = 0; i < backend_count; i++) {
    SET_STRING_ELT(names, (R_xlen_t)i, Rf_mkChar(backends[i]->name));
  }
  UNPROTECT(1);
  return names;
}

SEXP pdmp_check_interrupt(void) {
  check_interrupt();
  return R_NilValue;
}
