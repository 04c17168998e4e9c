// Unknowns that factors link form a component, which is either summed out or moved as a whole. A
// rehearsal on the scopes alone finds the order, and the size of the tables. What they cost shows
// only once they are built, since equal entries are shared. If that is too much, the limit falls.
#include "models/graph/compile/eliminate.h"

#include "models/graph/compile/backward.h"

static const double table_limits[] = {4096, 64, 4, 0};

// The work of filling tables, and the nodes that they add, may be so much for any model, and so
// many times the model's own size.
enum { FREE_WORK = 30000000, WORK_FACTOR = 100, FREE_NODES = 200000, NODE_FACTOR = 20 };

// Its entries have the first of the scope varying fastest.
typedef struct {
  size_t first, count; // of its scope
  Entry *entries;      // NULL in a rehearsal
  bool is_spent;
} Table;

typedef struct {
  Domains domains;
  Graph *g;
  LIST(Table) tables;
  Ints scopes, joint;
  Ints *tables_of; // each unknown
  int *place;      // of each unknown's value, among those of its domain
  Conditionals conditionals;
  Collector collector;
  Marginal result;
} Elimination;

static double table_size(const Elimination *e, const int *scope, size_t count) {
  double size = 1;
  for (size_t k = 0; k < count; k++) {
    size *= (double)domain_size(&e->domains, scope[k]);
  }
  return size;
}

static void set_places(Elimination *e, const int *scope, size_t count, size_t entry) {
  for (size_t k = 0; k < count; entry /= domain_size(&e->domains, scope[k++])) {
    e->place[scope[k]] = (int)(entry % domain_size(&e->domains, scope[k]));
  }
}

static Entry current_entry(const Elimination *e, const Table *table) {
  size_t entry = 0;
  for (size_t k = table->count; k-- > 0;) {
    const int unknown = e->scopes.at[table->first + k];
    entry = entry * domain_size(&e->domains, unknown) + (size_t)e->place[unknown];
  }
  return table->entries[entry];
}

static Table add_table(Elimination *e, const Ints *scope, Entry *entries) {
  const Table table = {e->scopes.count, scope->count, entries, false};
  for (size_t k = 0; k < scope->count; k++) {
    PUSH(e->g->heap, e->scopes, scope->at[k]);
    PUSH(e->g->heap, e->tables_of[scope->at[k]], (int)e->tables.count);
  }
  PUSH(e->g->heap, e->tables, table);
  return table;
}

static Entry *factor_entries(Elimination *e, const DiscreteFactor *factor) {
  const Ints *const scope = &factor->scope;
  const size_t size = (size_t)table_size(e, scope->at, scope->count);
  Entry *const entries = heap_resize(e->g->heap, NULL, size, sizeof(Entry));
  for (size_t entry = 0; entry < size; entry++) {
    const Mark mark = mark_temporaries(e->g);
    set_places(e, scope->at, scope->count, entry);
    restart_substitution(&e->domains.assignment);
    for (size_t k = 0; k < scope->count; k++) {
      const int unknown = scope->at[k];
      bind_input(&e->domains.assignment, e->domains.density->discrete.at[unknown].input.node,
                 constant(e->domains.domains[unknown].values.at[e->place[unknown]]));
    }
    entries[entry] = guarded_entry(e->g, assigned_entry(&e->domains, &factor->factor));
    release_temporaries(e->g, mark);
  }
  return entries;
}

// Drops the unknown's spent tables, and leaves its neighbours in `joint`. Returns the size of their
// joint table with it, but stops early beyond the `limit`.
static double find_neighbours(Elimination *e, int unknown, double limit) {
  Ints *const tables = &e->tables_of[unknown];
  size_t live = 0;
  for (size_t k = 0; k < tables->count; k++) {
    tables->at[live] = tables->at[k];
    live += !e->tables.at[tables->at[k]].is_spent;
  }
  tables->count = live;
  e->joint.count = 0;
  double size = (double)domain_size(&e->domains, unknown);
  for (size_t k = 0; k < live && size <= limit; k++) {
    const Table table = e->tables.at[tables->at[k]];
    for (size_t j = 0; j < table.count && size <= limit; j++) {
      const int other = e->scopes.at[table.first + j];
      bool is_new = other != unknown;
      for (size_t i = 0; i < e->joint.count; i++) {
        is_new &= e->joint.at[i] != other;
      }
      if (is_new) {
        PUSH(e->g->heap, e->joint, other);
        size *= (double)domain_size(&e->domains, other);
      }
    }
  }
  pace(&e->g->pacer, 8 * live);
  return size;
}

static void replace_tables(Elimination *e, int unknown, Entry *entries, const Expr *shares) {
  for (size_t k = 0; k < e->tables_of[unknown].count; k++) {
    Table *const table = &e->tables.at[e->tables_of[unknown].at[k]];
    table->is_spent = true;
    heap_free(e->g->heap, table->entries);
  }
  const Table table = add_table(e, &e->joint, entries);
  if (entries) {
    PUSH(e->g->heap, e->conditionals, (Conditional){unknown, table.first, table.count, shares});
  }
}

// What all entries have in common goes straight to the density. That keeps the messages of a hidden
// Markov chain scaled.
static void extract_common_term(Elimination *e, int unknown, size_t count, Entry *entries) {
  const Entry *first = NULL;
  for (size_t k = 0; k < count; k++) {
    if (!is_zero_entry(entries[k])) {
      first = first ? first : &entries[k];
      if (!same_expr(first->log, entries[k].log)) {
        return;
      }
    }
  }
  if (!first) {
    fail_impossible(e->domains.density, (size_t)unknown);
  }
  if (e->joint.count == 0 && first->undefined) {
    const Network *const network = e->domains.density->network;
    const Scope scope = node_scope(network, &network->nodes.at[first->undefined - 1]);
    fail_in(&scope, "at a possible value of its discrete unknowns, an index is out of range or "
                    "chooses an element that is not defined.");
  }
  PUSH(e->g->heap, e->result.terms, first->log);
  if (e->joint.count == 0) {
    PUSH(e->g->heap, e->result.terms, log_of(e->g, first->chance));
  }
  for (size_t k = 0; k < count; k++) {
    entries[k].log = is_zero_entry(entries[k]) ? entries[k].log : constant(0);
  }
}

static void eliminate(Elimination *e, int unknown) {
  Graph *const g = e->g;
  const size_t values = domain_size(&e->domains, unknown);
  const size_t size = (size_t)find_neighbours(e, unknown, INFINITY) / values;
  const Ints *const tables = &e->tables_of[unknown];
  Entry *const sums = heap_take(g->heap, size, sizeof(Entry));
  Expr *const shares = heap_take(g->heap, size * values, sizeof(Expr));
  for (size_t entry = 0; entry < size; entry++) {
    const Mark mark = mark_temporaries(g);
    Entry *const products = temporary_room(g, values + tables->count, sizeof(Entry));
    Entry *const factors = products + values;
    set_places(e, e->joint.at, e->joint.count, entry);
    for (size_t value = 0; value < values; value++) {
      const Mark inner = mark_temporaries(g);
      e->place[unknown] = (int)value;
      for (size_t k = 0; k < tables->count; k++) {
        factors[k] = current_entry(e, &e->tables.at[tables->at[k]]);
      }
      products[value] = entry_product(&e->collector, tables->count, factors);
      release_temporaries(g, inner);
    }
    sums[entry] = entry_sum(g, values, products, shares + entry * values);
    release_temporaries(g, mark);
  }
  extract_common_term(e, unknown, size, sums);
  replace_tables(e, unknown, sums, shares);
}

// Sweeps to and fro, taking every unknown whose table is as small as any so far had to be. Sorts
// the `unknowns` into that order, and returns the size of the largest table.
static double rehearse(Elimination *e, Ints *unknowns, double limit) {
  double allowed = 0;
  size_t done = 0;
  Ints left = {0};
  while (done < unknowns->count && allowed <= limit) {
    double least = INFINITY;
    const size_t before = done;
    left.count = 0;
    for (size_t k = before; k < unknowns->count; k++) {
      const int unknown = unknowns->at[k];
      const double size = find_neighbours(e, unknown, limit);
      least = fmin(least, size);
      if (size <= allowed) {
        replace_tables(e, unknown, NULL, NULL);
        unknowns->at[done++] = unknown;
      } else {
        PUSH(e->g->heap, left, unknown);
      }
    }
    for (size_t k = 0; k < left.count; k++) {
      unknowns->at[done + k] = left.at[left.count - 1 - k];
    }
    allowed = done == before ? least : allowed;
  }
  heap_free(e->g->heap, left.at);
  return allowed;
}

typedef struct {
  Ints unknowns, factors;
  double largest_table, work;
} Component;

typedef LIST(Component) Components;

static void open_tables(Elimination *e, const Component *component, bool fill) {
  e->tables.count = 0;
  for (size_t k = 0; k < component->unknowns.count; k++) {
    e->tables_of[component->unknowns.at[k]].count = 0;
  }
  for (size_t k = 0; k < component->factors.count; k++) {
    const DiscreteFactor *const factor = &e->domains.factors.at[component->factors.at[k]];
    add_table(e, &factor->scope, fill ? factor_entries(e, factor) : NULL);
  }
}

static int root_of(int *parents, int unknown) {
  while (parents[unknown] != unknown) {
    unknown = parents[unknown] = parents[parents[unknown]];
  }
  return unknown;
}

static Components find_components(Elimination *e) {
  Heap *const heap = e->g->heap;
  const size_t count = e->domains.density->discrete.count;
  int *const parents = heap_take(heap, 2 * count, sizeof(int));
  int *const numbers = parents + count; // of the components, from 1
  for (size_t k = 0; k < count; k++) {
    parents[k] = (int)k;
  }
  for (size_t k = 0; k < e->domains.factors.count; k++) {
    const Ints *const scope = &e->domains.factors.at[k].scope;
    for (size_t j = 1; j < scope->count; j++) {
      const int root = root_of(parents, scope->at[0]);
      parents[root_of(parents, scope->at[j])] = root;
    }
  }
  Components components = {0};
  RESERVE(heap, components, (size_t)1);
  for (int unknown = 0; unknown < (int)count; unknown++) {
    int *const number = &numbers[root_of(parents, unknown)];
    if (domain_size(&e->domains, unknown) > 1) {
      *number = *number ? *number : (int)components.count + 1;
      EXTEND(heap, components, (size_t)*number);
      PUSH(heap, components.at[*number - 1].unknowns, unknown);
    }
  }
  for (size_t k = 0; k < e->domains.factors.count; k++) {
    const DiscreteFactor *const factor = &e->domains.factors.at[k];
    if (factor->scope.count > 0) {
      Component *const component =
          &components.at[numbers[root_of(parents, factor->scope.at[0])] - 1];
      PUSH(heap, component->factors, (int)k);
      component->work +=
          table_size(e, factor->scope.at, factor->scope.count) * (double)factor->size;
    }
  }
  for (Component *component = components.at; component < components.at + components.count;
       component++) {
    open_tables(e, component, false);
    component->largest_table = rehearse(e, &component->unknowns, table_limits[0]);
  }
  return components;
}

static void keep_factor(Elimination *e, const Factor *factor) {
  PUSH(e->g->heap, e->result.terms, plus(e->g, factor->log, log_of(e->g, factor->chance)));
}

// False if that proves too dear. The nodes that it has made do no harm.
static bool sum_components(Elimination *e, const Components *components, double limit,
                           size_t model_size) {
  double work = 0;
  for (size_t k = 0; k < components->count; k++) {
    work += components->at[k].largest_table <= limit ? components->at[k].work : 0;
  }
  const size_t most_nodes = e->g->nodes.count + FREE_NODES + NODE_FACTOR * model_size;
  bool is_cheap = work <= FREE_WORK + WORK_FACTOR * (double)model_size;
  for (size_t k = 0; is_cheap && k < components->count; k++) {
    const Component *const component = &components->at[k];
    const bool is_summed = component->largest_table <= limit;
    if (is_summed) {
      open_tables(e, component, true);
    }
    for (size_t j = 0; j < component->unknowns.count && is_cheap; j++) {
      if (is_summed) {
        eliminate(e, component->unknowns.at[j]);
        is_cheap = e->g->nodes.count <= most_nodes;
      } else {
        PUSH(e->g->heap, e->result.moved, component->unknowns.at[j]);
      }
    }
    for (size_t j = 0; !is_summed && j < component->factors.count; j++) {
      keep_factor(e, &e->domains.factors.at[component->factors.at[j]].factor);
    }
  }
  return is_cheap;
}

// The unknowns of that kind whose values are not listed cannot be summed out.
static void move_unlisted(Elimination *e, unsigned kind) {
  const Coordinates *const unknowns = &e->domains.density->discrete;
  for (size_t k = 0; k < unknowns->count; k++) {
    if (domain_size(&e->domains, (int)k) == 0 && depends_on(e->g, unknowns->at[k].input, kind)) {
      PUSH(e->g->heap, e->result.moved, (int)k);
    }
  }
}

Marginal sum_out(const JointDensity *density) {
  Graph *const g = density->g;
  const size_t model_size = g->nodes.count;
  const size_t count = density->discrete.count;
  Elimination e = {.domains = find_domains(density),
                   .g = g,
                   .collector = {.squares = {.g = g}},
                   .tables_of = heap_take(g->heap, count, sizeof(Ints)),
                   .place = heap_take(g->heap, count, sizeof(int))};
  const Components components = find_components(&e);
  for (const double *limit = table_limits; !sum_components(&e, &components, *limit, model_size);
       limit++) {
    e.result.terms.count = e.result.moved.count = e.conditionals.count = 0;
  }
  move_unlisted(&e, ON_DISCRETE);
  move_unlisted(&e, ON_SWITCH);
  for (size_t k = 0; k < e.domains.factors.count; k++) {
    if (e.domains.factors.at[k].scope.count == 0) {
      keep_factor(&e, &e.domains.factors.at[k].factor);
    }
  }
  for (size_t k = 0; k < density->factors.count; k++) {
    const Factor *const factor = &density->factors.at[k];
    if (!depends_on(g, factor->log, ON_DISCRETE) && !depends_on(g, factor->chance, ON_DISCRETE)) {
      keep_factor(&e, factor);
    }
  }
  e.result.draws = backward_draws(&e.domains, &e.conditionals, &e.scopes);
  return e.result;
}
