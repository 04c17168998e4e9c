#include "glue/machine.h"

#include <string.h>
#include <unistd.h>

#ifdef _OPENMP
#include <omp.h>
#endif

#include "glue/entry_points.h"

// Set once, at load.
static const Kernels *backends[MAX_BACKENDS];
static size_t backend_count;
static long loading_process;

void machine_on_load(void) {
  backend_count = supported_kernels(backends);
  loading_process = (long)getpid();
}

const Kernels *kernels_named(const char *name) {
  for (size_t i = 0; i < backend_count; i++) {
    if (strcmp(name, backends[i]->name) == 0) {
      return backends[i];
    }
  }
  fail("This machine cannot run the back end \"%s\" that the option `pdmpsplit.backend` asks for. "
       "Its fastest is \"%s\".",
       name, backends[0]->name);
}

int thread_count(size_t requested, size_t tasks) {
  size_t limit = 1;
#ifdef _OPENMP
  // A forked child has lost its parent's threads, and OpenMP would wait for them for ever.
  if ((long)getpid() == loading_process) {
    const int processors = omp_get_num_procs();
    limit = (size_t)(omp_get_thread_limit() < processors ? omp_get_thread_limit() : processors);
  }
#endif
  limit = requested < limit ? requested : limit;
  return (int)(tasks < limit ? tasks : limit);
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
