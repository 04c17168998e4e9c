#include "models/graph/language/function_tables.h"

#include <string.h>

const Function *find_function(const char *name, size_t count, Allocator allocator) {
  static const Function *const tables[] = {scalar_functions, array_functions, ordering_functions,
                                           NULL};
  if (count == 0) {
    return NULL;
  }
  for (size_t k = 0; tables[k]; k++) {
    for (const Function *entry = tables[k]; entry->name; entry++) {
      if ((entry->count == count || entry->count == ANY_COUNT) && strcmp(entry->name, name) == 0) {
        return entry;
      }
    }
  }
  Function found;
  if (!find_law_function(name, &found) || found.count != count) {
    return NULL;
  }
  Function *kept = allocate(allocator, 1, sizeof(Function));
  *kept = found;
  return kept;
}

bool takes_arrays(const Function *function) {
  return function->of_arrays != NULL;
}

static Expr element_of(Graph *g, const Function *function, const Expr *a) {
  if (function->of_scalars) {
    return function->of_scalars(g, a);
  }
  if (function->of_law) {
    return function->of_law(g, function->distribution, a);
  }
  return function->count == 1 ? apply1(g, function->operation, a[0])
                              : apply2(g, function->operation, a[0], a[1]);
}

const char *call_function(Graph *g, const Function *function, size_t count, const Array *arguments,
                          Array *result) {
  if (function->of_arrays) {
    return function->of_arrays(g, (ArrayCall){function, count, arguments}, result);
  }
  const Array *shape = arguments;
  for (size_t k = 1; k < count; k++) {
    if (shape->length == 1) {
      shape = arguments + k;
    } else if (arguments[k].length != 1 && !same_shape(shape, arguments + k)) {
      return "needs arguments of one shape, or single numbers";
    }
  }
  Expr *at = temporary_exprs(g, shape->length);
  Expr a[MOST_SCALAR_ARGUMENTS] = {{0}};
  for (size_t i = 0; i < shape->length; i++) {
    for (size_t k = 0; k < count; k++) {
      a[k] = arguments[k].at[arguments[k].length == 1 ? 0 : i];
    }
    at[i] = element_of(g, function, a);
  }
  *result = *shape;
  result->at = at;
  return NULL;
}
