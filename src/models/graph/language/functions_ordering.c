// sort, rank and order. Ties keep the order in which they stand, as in JAGS.
#include "models/graph/expression/formulas.h"
#include "models/graph/language/function_tables.h"

// Puts the lesser first. The `places` from which the values came go along, if there are any, and
// break ties.
static void order_pair(Graph *g, Expr *values, Expr *places, size_t i, size_t j) {
  const Expr a = values[i];
  const Expr b = values[j];
  const bool is_known = is_constant(a) && is_constant(b);
  if (places) {
    const Expr first = places[i];
    const Expr second = places[j];
    const Expr swaps =
        is_known && is_constant(first) && is_constant(second)
            ? constant(a.offset == b.offset ? second.offset < first.offset : b.offset < a.offset)
            : if_else(g, equal_to(g, a, b), less_than(g, second, first), less_than(g, b, a));
    places[i] = if_else(g, swaps, second, first);
    places[j] = if_else(g, swaps, first, second);
  }
  values[i] = is_known ? (b.offset < a.offset ? b : a) : smaller_of(g, a, b);
  values[j] = is_known ? (b.offset < a.offset ? a : b) : larger_of(g, a, b);
}

// Batcher's merge exchange (Knuth's algorithm 5.2.2M), whose n log(n)^2 comparisons do not depend
// on the values.
static void sort_by_network(Graph *g, size_t count, Expr *values, Expr *places) {
  size_t top = 1;
  while (2 * top < count) {
    top *= 2;
  }
  for (size_t p = top; p > 0; p /= 2) {
    for (size_t q = 2 * top, r = 0, d = p; q > p; q /= 2, r = p, d = q - p) {
      for (size_t i = 0; i + d < count; i++) {
        if ((i & p) == r) {
          order_pair(g, values, places, i, i + d);
        }
      }
    }
  }
}

static Expr *copy_of(Graph *g, const Array *x) {
  Expr *copy = temporary_exprs(g, x->length);
  for (size_t k = 0; k < x->length; k++) {
    copy[k] = x->at[k];
  }
  return copy;
}

static Array sorting_places(Graph *g, const Array *x) {
  Expr *places = temporary_exprs(g, x->length);
  for (size_t k = 0; k < x->length; k++) {
    places[k] = constant((double)k + 1);
  }
  sort_by_network(g, x->length, copy_of(g, x), places);
  return vector_array(places, x->length);
}

static const char *sorted(Graph *g, ArrayCall call, Array *result) {
  if (call.at->rank > 1) {
    return "needs a vector";
  }
  Expr *values = copy_of(g, call.at);
  sort_by_network(g, call.at->length, values, NULL);
  *result = vector_array(values, call.at->length);
  return NULL;
}

static const char *order(Graph *g, ArrayCall call, Array *result) {
  if (call.at->rank > 1) {
    return "needs a vector";
  }
  *result = sorting_places(g, call.at);
  return NULL;
}

// The ranks are the inverse of the order, which is the order of the order.
static const char *rank(Graph *g, ArrayCall call, Array *result) {
  Array places;
  const char *problem = order(g, call, &places);
  if (!problem) {
    *result = sorting_places(g, &places);
  }
  return problem;
}

const Function ordering_functions[] = {{"sort", 1, .of_arrays = sorted},
                                       {"order", 1, .of_arrays = order},
                                       {"rank", 1, .of_arrays = rank},
                                       {.name = NULL}};
