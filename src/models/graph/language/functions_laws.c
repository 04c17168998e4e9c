// Densities, distribution functions and quantiles as functions. The first argument is the value or
// the probability, and the parameters follow.
#include "models/graph/language/distribution_parts.h"
#include "models/graph/language/function_tables.h"
#include "models/graph/language/law.h"

#include <string.h>

static Law scalar_law(const Distribution *distribution, const Expr *a) {
  Law law = {.distribution = distribution, .length = 1, .truncation = no_limits()};
  for (size_t k = 0; k < distribution->parameter_count; k++) {
    law.parameters[k] = vector_array(a + 1 + k, 1);
  }
  return law;
}

// `validity` is 0 or -Inf.
static Expr where_valid(Graph *g, Expr validity, Expr value, double otherwise) {
  return if_else(g, equal_to(g, validity, constant(0)), value, constant(otherwise));
}

static Expr given_parameters(Graph *g, const Law *law, Expr value) {
  return where_valid(g, law->distribution->validity(g, law->parameters), value, NAN);
}

static Expr log_density_anywhere(Graph *g, const Law *law, const Expr *x) {
  Expr validity = law_validity(g, law, x, false);
  if (law->distribution->support == SUPPORT_INTEGER) {
    validity = plus(g, validity, apply1(g, OP_REQUIRE, minus(g, floor_of(g, *x), *x)));
  }
  const Expr inside = is_value(validity, -INFINITY) ? validity : law_log_density(g, law, x);
  return given_parameters(g, law, where_valid(g, validity, inside, -INFINITY));
}

static Expr log_density(Graph *g, const Distribution *distribution, const Expr *a) {
  const Law law = scalar_law(distribution, a);
  return log_density_anywhere(g, &law, a);
}

static Expr density(Graph *g, const Distribution *distribution, const Expr *a) {
  return exp_of(g, log_density(g, distribution, a));
}

static Expr probability(Graph *g, const Distribution *distribution, const Expr *a) {
  const Law law = scalar_law(distribution, a);
  const Expr log_chance = law_log_chance(g, &law, (Limits){constant(-INFINITY), a[0]});
  return given_parameters(g, &law, exp_of(g, log_chance));
}

static Expr quantile(Graph *g, const Distribution *distribution, const Expr *a) {
  const Law law = scalar_law(distribution, a);
  const Expr x = distribution->quantile(g, law.parameters, log_of(g, a[0]), false);
  return given_parameters(g, &law, where_valid(g, require_probability(g, a[0]), x, NAN));
}

static const char *array_log_density(Graph *g, ArrayCall call, Array *result) {
  Law law = {.distribution = call.function->distribution,
             .length = call.at->length,
             .truncation = no_limits()};
  for (size_t k = 0; k < call.count; k++) {
    if (call.at[k].length == 0) {
      return "needs arguments with at least one element";
    }
    if (k > 0) {
      law.parameters[k - 1] = call.at[k];
    }
  }
  Array value;
  const char *problem = law.distribution->shape(law.parameters, &value);
  if (problem || !same_shape(&value, call.at)) {
    return problem ? problem : "needs a value of the shape that its parameters give";
  }
  return scalar_result(g, log_density_anywhere(g, &law, call.at->at), result);
}

// Of the distribution whose name is "d" and then this.
static const Distribution *find_by_stem(const char *stem) {
  char name[32] = "d";
  const size_t length = strlen(stem);
  if (length + 2 > sizeof name) {
    return NULL;
  }
  memcpy(name + 1, stem, length + 1);
  return find_distribution(name);
}

bool find_law_function(const char *name, Function *function) {
  static const char prefix[] = "logdensity.";
  const bool is_log = strncmp(name, prefix, sizeof prefix - 1) == 0;
  if (!is_log && name[0] != 'd' && name[0] != 'p' && name[0] != 'q') {
    return false;
  }
  const Distribution *distribution = find_by_stem(name + (is_log ? sizeof prefix - 1 : 1));
  if (!distribution || (!is_log && !distribution->log_tail)) {
    return false;
  }
  *function = (Function){.name = distribution->name,
                         .count = distribution->parameter_count + 1,
                         .of_arrays = distribution->shape ? array_log_density : NULL,
                         .distribution = distribution,
                         .of_law = is_log           ? log_density
                                   : name[0] == 'd' ? density
                                   : name[0] == 'p' ? probability
                                                    : quantile};
  return true;
}
