#include "precision/types/read.h"

Precision read_precision(SEXP owner, SEXP list) {
  const char *const type = as_string(field(list, "type"), "type");
#define PRECISION(name)                                                                            \
  if (strcmp(type, #name) == 0) {                                                                  \
    return read_##name##_precision(owner, list);                                                   \
  }
#include "precision/types/list.h"
  fail("This version of pdmpsplit knows no precision of `type` \"%s\".", type);
}
