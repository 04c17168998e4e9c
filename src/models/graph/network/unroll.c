// NOLINTBEGIN(misc-no-recursion): bounded by MOST_DEPTH and MOST_LOOPS.
#include "models/graph/network/unroll.h"

#include <limits.h>

// The operations that a node of the model may take, on average.
enum { OPERATIONS_PER_NODE = 20 };

// Shaping a variable takes as much of the stack as so many levels of syntax.
enum { SHAPING_DEPTH = 4 };

Scope scope_of(const Unrolling *u, const Instance *instance) {
  Scope scope = {.statement = &u->program.statements[instance->statement]};
  for (size_t k = 0; k < scope.statement->loop_count; k++) {
    scope.counters[k] = u->counters.at[instance->first_counter + k];
  }
  return scope;
}

// The indices of a statement's left side. One that is left out has no elements.
static void target_indices(Unrolling *u, const Scope *scope, size_t count, Array *indices) {
  const Syntax *const target = &scope->statement->target;
  for (size_t k = 0; k < count; k++) {
    const bool is_given = k < target->count && target->parts[k].form != SYNTAX_EMPTY;
    indices[k] = is_given ? value_of(u, scope, &target->parts[k]) : (Array){0};
    for (size_t j = 0; j < indices[k].length; j++) {
      whole_number(scope, indices[k].at[j], "an index on the left");
    }
  }
}

// The places of the elements that a statement defines, in temporary memory, and their shape.
static const size_t *locate_target(Unrolling *u, const Scope *scope, Array *shape) {
  const Variable *const variable = target_of(u, scope->statement);
  const size_t given = scope->statement->target.count;
  const size_t count = given > 0 ? given : variable->rank;
  Array indices[MOST_RANK];
  size_t counts[MOST_RANK];
  target_indices(u, scope, count, indices);
  *shape = (Array){0};
  const size_t *const places = locate(u, scope, variable, count, indices, counts, &shape->length);
  for (size_t k = 0; k < count; k++) {
    shape->extent[shape->rank] = counts[k];
    shape->rank += counts[k] != 1;
  }
  return places;
}

// A vector may fill an array, but a matrix of another shape would be scrambled.
static void check_extents(Unrolling *u, const Scope *scope, const Array *value) {
  Array left;
  locate_target(u, scope, &left);
  if (!same_shape(&left, value)) {
    fail_in(scope, "the two sides have different dimensions.%s",
            value->extent[0] == 1 ? " A variable cannot hold t() of a vector." : "");
  }
}

// False if it must wait for others.
static bool compute_instance(Unrolling *u, size_t number) {
  const Instance instance = u->instances.at[number];
  const Scope scope = scope_of(u, &instance);
  Array value;
  if (!evaluate(u, &scope, &scope.statement->value, &value)) {
    return false;
  }
  if (value.length != instance.length && value.length != 1) {
    fail_in(&scope, "the left side has %.0f element%s, and the right side %.0f.",
            (double)instance.length, instance.length == 1 ? "" : "s", (double)value.length);
  }
  if (value.rank > 1) {
    check_extents(u, &scope, &value);
  }
  Element *const elements = target_of(u, scope.statement)->elements;
  for (size_t k = 0; k < instance.length; k++) {
    elements[u->elements.at[instance.first_element + k]].value =
        value.at[value.length == 1 ? 0 : k];
  }
  return true;
}

// With a stack, since a chain of deterministic nodes can be a million long.
static void compute_pending(Unrolling *u, size_t floor) {
  while (u->pending.count > floor) {
    const size_t number = (size_t)u->pending.at[u->pending.count - 1];
    if (u->instances.at[number].progress == FINISHED) {
      u->pending.count--;
      continue;
    }
    u->instances.at[number].progress = IN_PROGRESS;
    const Mark mark = mark_temporaries(u->g);
    if (compute_instance(u, number)) {
      u->instances.at[number].progress = FINISHED;
    }
    release_temporaries(u->g, mark);
  }
}

Array value_of(Unrolling *u, const Scope *scope, const Syntax *syntax) {
  const size_t floor = u->pending.count;
  Array value;
  while (!evaluate(u, scope, syntax, &value)) {
    compute_pending(u, floor);
  }
  return value;
}

static void run_loops(Unrolling *u, Scope *scope, size_t level) {
  const Statement *const statement = scope->statement;
  Heap *const heap = u->g->heap;
  if (level == statement->loop_count) {
    PUSH(heap, u->instances,
         (Instance){(int)(statement - u->program.statements), UNTOUCHED,
                    (uint32_t)u->counters.count, 0, 0});
    for (size_t k = 0; k < level; k++) {
      PUSH(heap, u->counters, scope->counters[k]);
    }
    return;
  }
  const Mark mark = mark_temporaries(u->g);
  scope->counters[level] = NA_INTEGER;
  const Array range = value_of(u, scope, &statement->ranges[level]);
  // Elements are counted later. This stops loops that would never get so far.
  const size_t before = u->size;
  add_to_size(u, scope, (double)range.length);
  for (size_t k = 0; k < range.length; k++) {
    scope->counters[level] = whole_number(scope, range.at[k], "a loop's counter");
    run_loops(u, scope, level + 1);
    pace(&u->g->pacer, 16);
  }
  u->size = level == 0 ? before : u->size;
  release_temporaries(u->g, mark);
}

// That of a distribution of scalars is the shape of its longest parameter.
static Array right_shape(Unrolling *u, const Scope *scope) {
  const Statement *const statement = scope->statement;
  const Distribution *const distribution = statement->distribution;
  if (!distribution) {
    return value_of(u, scope, &statement->value);
  }
  Array parameters[MOST_PARAMETERS];
  Array shape = vector_array(NULL, 1);
  for (size_t k = 0; k < distribution->parameter_count; k++) {
    parameters[k] = value_of(u, scope, &statement->parameters[k]);
    shape = parameters[k].length > shape.length ? parameters[k] : shape;
  }
  const char *const problem = distribution->shape ? distribution->shape(parameters, &shape) : NULL;
  if (problem) {
    fail_in(scope, "`%s` %s.", distribution->name, problem);
  }
  return shape;
}

// The extents that no index gives come from the right side.
static void infer_extents(Unrolling *u, const Scope *scope, Variable *variable) {
  const Syntax *const target = &scope->statement->target;
  const Array shape = right_shape(u, scope);
  if (target->count == 0) {
    variable->rank = shape.rank > 1 ? shape.rank : 1;
  }
  Array indices[MOST_RANK];
  target_indices(u, scope, variable->rank, indices);
  for (size_t k = 0, next = 0; k < variable->rank; k++) {
    if (variable->extent[k] == 0) {
      variable->extent[k] = next < shape.rank ? shape.extent[next] : 1;
    }
    next += !indices[k].at || indices[k].length > 1;
  }
}

static void extents_from_statements(Unrolling *u, Variable *variable, const Ints *instances) {
  variable->rank = 1;
  for (size_t k = 0; k < variable->statements.count; k++) {
    const size_t count = u->program.statements[variable->statements.at[k]].target.count;
    variable->rank = count > variable->rank ? count : variable->rank;
  }
  for (size_t i = 0; i < instances->count; i++) {
    const Mark mark = mark_temporaries(u->g);
    const Scope scope = scope_of(u, &u->instances.at[instances->at[i]]);
    Array indices[MOST_RANK];
    target_indices(u, &scope, variable->rank, indices);
    for (size_t k = 0; k < variable->rank; k++) {
      for (size_t j = 0; j < indices[k].length; j++) {
        const size_t place = (size_t)fmax(nearbyint(indices[k].at[j].offset), 1);
        variable->extent[k] = place > variable->extent[k] ? place : variable->extent[k];
      }
    }
    release_temporaries(u->g, mark);
  }
  for (size_t k = 0; instances->count > 0 && k < variable->rank; k++) {
    if (variable->extent[k] == 0) {
      const Scope scope = scope_of(u, &u->instances.at[instances->at[0]]);
      infer_extents(u, &scope, variable);
    }
  }
}

static void extents_from_data(const Scope *scope, Variable *variable) {
  const bool is_array = !Rf_isNull(variable->data_dim);
  variable->rank = is_array ? (size_t)Rf_xlength(variable->data_dim) : 1;
  if (variable->rank > MOST_RANK) {
    fail_in(scope, "`%s` has over %d dimensions.", variable->name, MOST_RANK);
  }
  for (size_t k = 0; k < variable->rank; k++) {
    variable->extent[k] = is_array ? (size_t)INTEGER(variable->data_dim)[k] : variable->length;
  }
}

// Data may be a vector where an array is declared.
static void extents_from_declaration(Unrolling *u, Variable *variable) {
  const Scope scope = {.statement = variable->declaration};
  const size_t count = scope.statement->target.count;
  size_t extents[MOST_RANK] = {1};
  double length = 1;
  bool fits = true;
  for (size_t k = 0; k < count; k++) {
    const Array extent = value_of(u, &scope, &scope.statement->target.parts[k]);
    if (extent.length != 1 || whole_number(&scope, extent.at[0], "an extent") < 0) {
      fail_in(&scope, "an extent must be one number that is not negative.");
    }
    extents[k] = (size_t)whole_number(&scope, extent.at[0], "an extent");
    length *= (double)extents[k];
    fits &= variable->rank < 2 || variable->extent[k] == extents[k];
  }
  if (variable->data && (!fits || length != (double)variable->length)) {
    fail_in(&scope, "the data's `%s` has another shape, with %.0f elements.", variable->name,
            (double)variable->length);
  }
  variable->rank = count > 0 ? count : 1;
  memcpy(variable->extent, extents, sizeof(extents));
}

static Expr new_unknown(Unrolling *u, const Statement *statement, size_t place) {
  PUSH(u->g->heap, u->unknowns, (Unknown){(int)statement->target.index, (int)place, -1});
  return new_input(u->g, is_discrete(statement->distribution) ? ON_DISCRETE : ON_CONTINUOUS,
                   u->unknowns.count - 1, (Range){-INFINITY, INFINITY});
}

static void claim_elements(Unrolling *u, Variable *variable, size_t number) {
  const Scope scope = scope_of(u, &u->instances.at[number]);
  const Statement *const statement = scope.statement;
  Array shape;
  const size_t *const places = locate_target(u, &scope, &shape);
  const size_t total = shape.length;
  Instance *const instance = &u->instances.at[number];
  instance->first_element = (uint32_t)u->elements.count;
  instance->length = (uint32_t)total;
  instance->progress = statement->distribution || total == 0 ? FINISHED : UNTOUCHED;
  for (size_t k = 0; k < total; k++) {
    Element *const element = &variable->elements[places[k]];
    const double given = variable->data ? variable->data[places[k]] : NAN;
    if (element->instance) {
      const Statement *const other =
          &u->program.statements[u->instances.at[element->instance - 1].statement];
      fail_in(&scope, "`%s` is defined twice.%s", element_name(variable, places[k]).text,
              !other->distribution != !statement->distribution
                  ? " To compute a response from the data, use a `data` block."
              : other == statement ? " Does its left side lack a loop's counter?"
                                   : "");
    }
    if (!statement->distribution && !isnan(given)) {
      fail_in(&scope, "`%s` is defined twice: here, and in the data.",
              element_name(variable, places[k]).text);
    }
    element->instance = (int)number + 1;
    element->value = statement->distribution && isnan(given) ? new_unknown(u, statement, places[k])
                                                             : constant(given);
    PUSH(u->g->heap, u->elements, (int)places[k]);
  }
}

// Other variables may be shaped meanwhile, so this one's instances need not be neighbours.
static Ints instances_of(Unrolling *u, const Variable *variable) {
  const size_t first = u->instances.count;
  for (size_t k = 0; k < variable->statements.count; k++) {
    run_loops(u, &(Scope){.statement = &u->program.statements[variable->statements.at[k]]}, 0);
  }
  Ints instances = {0};
  for (size_t k = first; k < u->instances.count; k++) {
    if (target_of(u, &u->program.statements[u->instances.at[k].statement]) == variable) {
      PUSH(u->g->heap, instances, (int)k);
    }
  }
  return instances;
}

void shape_variable(Unrolling *u, const Scope *scope, Variable *variable) {
  if (variable->progress == FINISHED) {
    return;
  }
  if (variable->progress == IN_PROGRESS) {
    fail_in(scope, "`%s` depends on itself, so the model has a cycle.", variable->name);
  }
  if (!variable->data && variable->statements.count == 0) {
    fail_in(scope,
            "`%s` is never defined. Give it in `data`, or give it a distribution or a value.",
            variable->name);
  }
  variable->progress = IN_PROGRESS;
  u->depth += SHAPING_DEPTH;
  if (variable->data) {
    extents_from_data(scope, variable);
    // Its data may then steer its own loops.
    variable->progress = FINISHED;
  }
  if (variable->declaration) {
    extents_from_declaration(u, variable);
  }
  const Ints instances = instances_of(u, variable);
  if (!variable->data && !variable->declaration) {
    extents_from_statements(u, variable, &instances);
  }
  double length = 1;
  for (size_t k = 0; k < variable->rank; k++) {
    length *= (double)variable->extent[k];
  }
  if (variable->statements.count > 0) {
    add_to_size(u, scope, length);
    variable->length = (size_t)length;
    variable->elements = heap_take(u->g->heap, variable->length, sizeof(Element));
  }
  for (size_t k = 0; k < instances.count; k++) {
    const Mark mark = mark_temporaries(u->g);
    claim_elements(u, variable, (size_t)instances.at[k]);
    release_temporaries(u->g, mark);
  }
  heap_free(u->g->heap, instances.at);
  u->depth -= SHAPING_DEPTH;
  variable->progress = FINISHED;
}

Unrolling unroll(Heap *heap, SEXP spec) {
  const size_t most = count_field(spec, "most_nodes", 1, INT_MAX / OPERATIONS_PER_NODE);
  Unrolling u = {.g = new_graph(heap, OPERATIONS_PER_NODE * most),
                 .program = read_statements(heap, spec),
                 .cache.room = most * sizeof(Expr),
                 .most_size = most};
  for (size_t k = 0; k < u.program.statement_count; k++) {
    const Scope scope = {&u.program.statements[k], {NA_INTEGER}};
    shape_variable(&u, &scope, target_of(&u, scope.statement));
  }
  for (size_t k = 0; k < u.instances.count; k++) {
    PUSH(heap, u.pending, (int)k);
    compute_pending(&u, 0);
  }
  return u;
}
// NOLINTEND(misc-no-recursion)
