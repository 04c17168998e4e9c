#include "models/graph/compile/domains.h"

#include <stdlib.h>

enum { MOST_VALUES = 2048 };

Entry assigned_entry(Domains *domains, const Factor *factor) {
  Graph *const g = domains->density->g;
  g->picked_nothing = false;
  Entry entry = {substitute(&domains->assignment, factor->log), constant(1), 0, 0};
  entry.chance = substitute(&domains->assignment, factor->chance);
  entry.depth = !is_value(entry.chance, 1);
  entry.undefined = g->picked_nothing && is_zero_entry(entry) ? factor->node + 1 : 0;
  return entry;
}

void fail_impossible(const JointDensity *density, size_t unknown) {
  const Stochastic *const node = &density->network->nodes.at[density->discrete.at[unknown].node];
  const Scope scope = node_scope(density->network, node);
  fail_in(&scope, "the data are impossible at every value of `%s`.",
          node_name(density->network, node).text);
}

static int rising(const void *a, const void *b) {
  return *(const int *)a - *(const int *)b;
}

static void find_scope(Domains *domains, DiscreteFactor *factor) {
  Graph *const g = domains->density->g;
  Ints *const scope = &factor->scope;
  scope->count = 0;
  factor->size =
      find_inputs(g, 2, (Expr[]){factor->factor.log, factor->factor.chance}, ON_DISCRETE, scope);
  size_t listed = 0;
  for (size_t k = 0; k < scope->count; k++) {
    scope->at[listed] = (int)input_label(g, scope->at[k]);
    listed += domains->domains[scope->at[listed]].values.count > 0;
  }
  scope->count = listed;
  if (listed > 1) {
    qsort(scope->at, listed, sizeof(int), rising);
  }
}

// By the factors that have no other unknown. It is left to the sum if all are such, unless it is
// known already.
static void drop_impossible_values(Domains *domains, size_t unknown) {
  Domain *const domain = &domains->domains[unknown];
  bool is_linked = false;
  for (size_t j = 0; j < domain->factors.count; j++) {
    is_linked |= domains->factors.at[domain->factors.at[j]].scope.count > 1;
  }
  size_t kept = 0;
  for (size_t k = 0; is_linked && k < domain->values.count; k++) {
    restart_substitution(&domains->assignment);
    bind_input(&domains->assignment, domains->density->discrete.at[unknown].input.node,
               constant(domain->values.at[k]));
    bool is_possible = true;
    for (size_t j = 0; is_possible && j < domain->factors.count; j++) {
      const DiscreteFactor *const factor = &domains->factors.at[domain->factors.at[j]];
      is_possible = factor->scope.count != 1 || factor->scope.at[0] != (int)unknown ||
                    !is_zero_entry(assigned_entry(domains, &factor->factor));
    }
    domain->values.at[kept] = domain->values.at[k];
    kept += is_possible;
  }
  if (is_linked && kept == 0) {
    fail_impossible(domains->density, unknown);
  }
  domain->values.count = is_linked ? kept : domain->values.count;
}

// Replaces the `known` unknowns, and lists the others that this leaves alone in a factor.
static void replace_known(Domains *domains, const Ints *known, Ints *next) {
  const JointDensity *const density = domains->density;
  restart_substitution(&domains->assignment);
  for (size_t k = 0; k < known->count; k++) {
    bind_input(&domains->assignment, density->discrete.at[known->at[k]].input.node,
               constant(domains->domains[known->at[k]].values.at[0]));
  }
  for (size_t k = 0; k < known->count; k++) {
    Ints *const factors = &domains->domains[known->at[k]].factors;
    for (size_t j = 0; j < factors->count; j++) {
      DiscreteFactor *const factor = &domains->factors.at[factors->at[j]];
      const Entry entry = assigned_entry(domains, &factor->factor);
      if (is_zero_entry(entry) || entry.undefined) {
        fail_impossible(density, (size_t)known->at[k]);
      }
      if (!same_expr(entry.log, factor->factor.log) ||
          !same_expr(entry.chance, factor->factor.chance)) {
        factor->factor = (Factor){entry.log, entry.chance, factor->factor.node};
        find_scope(domains, factor);
        if (factor->scope.count == 1) {
          PUSH(density->g->heap, *next, factor->scope.at[0]);
        }
      }
    }
    factors->count = 0;
  }
}

static void propagate(Domains *domains) {
  Heap *const heap = domains->density->g->heap;
  const size_t count = domains->density->discrete.count;
  size_t *const last_round = heap_take(heap, count, sizeof(size_t));
  Ints open = {0};
  Ints known = {0};
  for (size_t k = 0; k < count; k++) {
    PUSH(heap, open, (int)k);
  }
  for (size_t round = 1; open.count > 0; round++) {
    known.count = 0;
    for (size_t k = 0; k < open.count; k++) {
      const size_t unknown = (size_t)open.at[k];
      if (last_round[unknown] != round && domains->domains[unknown].factors.count > 0) {
        last_round[unknown] = round;
        drop_impossible_values(domains, unknown);
        if (domains->domains[unknown].values.count == 1) {
          PUSH(heap, known, (int)unknown);
        }
      }
    }
    open.count = 0;
    replace_known(domains, &known, &open);
  }
}

Domains find_domains(const JointDensity *density) {
  Graph *const g = density->g;
  Domains domains = {density,
                     new_substitution(g, ON_DISCRETE),
                     heap_take(g->heap, density->discrete.count, sizeof(Domain)),
                     {0}};
  for (size_t k = 0; k < density->discrete.count; k++) {
    const Range range = range_of(g, density->discrete.at[k].input);
    const size_t count = range.upper - range.lower < MOST_VALUES &&
                                 depends_on(g, density->discrete.at[k].input, ON_DISCRETE)
                             ? (size_t)(range.upper - range.lower) + 1
                             : 0;
    for (size_t j = 0; j < count; j++) {
      PUSH(g->heap, domains.domains[k].values, range.lower + (double)j);
    }
  }
  RESERVE(g->heap, domains.factors, (size_t)1);
  size_t links = 0;
  for (size_t k = 0; k < density->factors.count; k++) {
    DiscreteFactor factor = {.factor = density->factors.at[k]};
    if (depends_on(g, factor.factor.log, ON_DISCRETE) ||
        depends_on(g, factor.factor.chance, ON_DISCRETE)) {
      find_scope(&domains, &factor);
      links += factor.scope.count;
      if (links > g->most_nodes) {
        fail("The model's nodes depend on discrete unknowns in over %.0f ways, which is the limit. "
             "Make it smaller, or raise the option `pdmpsplit.max_nodes`, in proportion to which "
             "this limit grows.",
             (double)g->most_nodes);
      }
      for (size_t j = 0; j < factor.scope.count; j++) {
        PUSH(g->heap, domains.domains[factor.scope.at[j]].factors, (int)domains.factors.count);
      }
      PUSH(g->heap, domains.factors, factor);
    }
  }
  propagate(&domains);
  return domains;
}
