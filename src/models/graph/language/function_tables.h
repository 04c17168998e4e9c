// What the tables of functions share.
#ifndef PDMP_MODELS_GRAPH_LANGUAGE_FUNCTION_TABLES_H
#define PDMP_MODELS_GRAPH_LANGUAGE_FUNCTION_TABLES_H

#include "models/graph/language/distribution.h"
#include "models/graph/language/functions.h"

// The `count` of a function that takes one or more arguments.
enum { ANY_COUNT = 0 };

enum { MOST_SCALAR_ARGUMENTS = MOST_PARAMETERS + 1 };

// The arguments of a function of whole arrays.
typedef struct {
  const Function *function;
  size_t count;
  const Array *at;
} ArrayCall;

// It is `of_arrays` if it has that. Otherwise it works on each element, by `of_scalars` or else by
// the `operation`.
struct Function {
  const char *name;
  size_t count;
  Operation operation;
  Expr (*of_scalars)(Graph *g, const Expr *a);
  const char *(*of_arrays)(Graph *g, ArrayCall call, Array *result);
  // For d, p and q functions, which work on each element by `of_law`.
  const Distribution *distribution;
  Expr (*of_law)(Graph *g, const Distribution *distribution, const Expr *a);
};

// Each ends with an entry that has no name.
extern const Function scalar_functions[], array_functions[], ordering_functions[];

// Fills in a function such as dnorm, pnorm, qnorm or logdensity.norm. Returns whether it is one.
bool find_law_function(const char *name, Function *function);

static inline const char *scalar_result(Graph *g, Expr value, Array *result) {
  Expr *at = temporary_exprs(g, 1);
  *at = value;
  *result = vector_array(at, 1);
  return NULL;
}

#endif
