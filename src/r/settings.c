#include "r/settings.h"

#include <string.h>

const Kernels *read_kernels(SEXP backend) {
  const char *const name = as_string(backend, "pdmpsplit.backend");
  const Kernels *backends[MAX_BACKENDS];
  const size_t count = supported_kernels(backends);
  for (size_t i = 0; i < count; i++) {
    if (strcmp(name, backends[i]->name) == 0) {
      return backends[i];
    }
  }
  fail("This machine cannot run the back end \"%s\" that the option `pdmpsplit.backend` asks for. "
       "Its fastest is \"%s\".",
       name, backends[0]->name);
}

Stream read_seed(SEXP bytes) {
  if (TYPEOF(bytes) != RAWSXP || Rf_xlength(bytes) != STREAM_BYTES) {
    fail_damaged("seed", "32 bytes");
  }
  Stream seed;
  stream_load(&seed, RAW(bytes));
  return seed;
}
