// The value of a piece of syntax, from those of the variables that it reads.
// NOLINTBEGIN(misc-no-recursion): bounded by MOST_DEPTH.
#include "models/graph/network/unroll.h"

#include <limits.h>

static Array scalar(Graph *g, Expr value) {
  Expr *const at = temporary_exprs(g, 1);
  *at = value;
  return vector_array(at, 1);
}

int whole_number(const Scope *scope, Expr value, const char *what) {
  if (!is_constant(value)) {
    fail_in(scope, "%s must follow from the data alone, and this one depends on an unknown.", what);
  }
  const double whole = nearbyint(value.offset);
  if (!(fabs(whole - value.offset) < 1e-8 && fabs(whole) < INT_MAX)) {
    fail_in(scope, "%s must be a whole number below 2^31, and not %.10g.", what, value.offset);
  }
  return (int)whole;
}

void add_to_size(Unrolling *u, const Scope *scope, double count) {
  if ((double)u->size + count > (double)u->most_size) {
    fail_in(
        scope,
        "the model would have over %.0f nodes, which is the limit. Make it smaller, or raise the "
        "option `pdmpsplit.max_nodes`.",
        (double)u->most_size);
  }
  u->size += (size_t)count;
}

static bool chooses_all(const Array *index) {
  return !index->at || (index->length == 1 && !is_constant(index->at[0]));
}

// The extents as `count` indices see them. Extents of 1 may come and go at the end.
static void indexed_extents(const Scope *scope, const Variable *variable, size_t count,
                            size_t *extents) {
  size_t covered = 1;
  for (size_t k = 0; k < count; k++) {
    covered *= extents[k] = k < variable->rank ? variable->extent[k] : 1;
  }
  if (covered != variable->length) {
    fail_in(scope, "`%s` has %d dimensions, but %d %s given here.", variable->name,
            (int)variable->rank, (int)count, count == 1 ? "index is" : "indices are");
  }
}

static size_t index_at(const Scope *scope, const Variable *variable, const Array *index, size_t k,
                       size_t which, size_t extent) {
  if (chooses_all(index)) {
    return k;
  }
  const int place =
      whole_number(scope, index->at[k], index->length > 1 ? "an index in a range" : "an index");
  if (place < 1 || (size_t)place > extent) {
    fail_in(scope, "index %d of `%s` is %d, which is outside its range of 1 to %.0f.",
            (int)which + 1, variable->name, place, (double)extent);
  }
  return (size_t)place - 1;
}

size_t *locate(Unrolling *u, const Scope *scope, const Variable *variable, size_t index_count,
               const Array *indices, size_t *counts, size_t *total) {
  size_t extents[MOST_RANK];
  indexed_extents(scope, variable, index_count, extents);
  double size = 1;
  for (size_t k = 0; k < index_count; k++) {
    counts[k] = chooses_all(&indices[k]) ? extents[k] : indices[k].length;
    size *= (double)counts[k];
  }
  if (size > (double)variable->length) {
    add_to_size(u, scope, size);
  }
  size_t *const places = temporary_room(u->g, (size_t)size + 1, sizeof(size_t));
  places[0] = 0;
  *total = size > 0;
  for (size_t k = 0, stride = 1; size > 0 && k < index_count; stride *= extents[k++]) {
    for (size_t j = counts[k]; j-- > 0;) {
      const size_t shift = stride * index_at(scope, variable, &indices[k], j, k, extents[k]);
      for (size_t i = 0; i < *total; i++) {
        places[j * *total + i] = places[i] + shift;
      }
    }
    *total *= counts[k];
  }
  pace(&u->g->pacer, 8 + *total);
  return places;
}

// An unknown index may never choose an element that is missing, so that is then NaN.
static bool read_element(Unrolling *u, const Scope *scope, const Variable *variable, size_t place,
                         bool may_lack, Expr *value) {
  const int instance = variable->elements ? variable->elements[place].instance : 0;
  if (!instance) {
    *value = constant(variable->data ? variable->data[place] : NAN);
    if (isnan(value->offset) && !may_lack) {
      fail_in(scope,
              variable->data
                  ? "`%s` is NA in the data, and has no distribution. Give it one, or leave it out."
                  : "`%s` is never defined.",
              element_name(variable, place).text);
    }
    return true;
  }
  const Progress progress = u->instances.at[instance - 1].progress;
  if (progress == IN_PROGRESS) {
    fail_in(scope, "`%s` depends on itself, so the model has a cycle.",
            element_name(variable, place).text);
  }
  if (progress == UNTOUCHED) {
    PUSH(u->g->heap, u->pending, instance - 1);
  }
  *value = variable->elements[place].value;
  return progress == FINISHED;
}

// Replaces dimension `which` of a block by the element that `index` chooses.
static void pick_along(Graph *g, Expr index, size_t which, size_t *counts, Expr *block,
                       size_t *total) {
  size_t inner = 1;
  for (size_t k = 0; k < which; k++) {
    inner *= counts[k];
  }
  const size_t count = counts[which];
  Expr *const options = temporary_exprs(g, count);
  *total /= count;
  for (size_t k = 0; k < *total; k++) {
    for (size_t j = 0; j < count; j++) {
      options[j] = block[k % inner + inner * (j + count * (k / inner))];
    }
    block[k] = pick(g, index, count, options);
  }
  counts[which] = 1;
}

static bool is_whole(const Syntax *variable) {
  return variable->count == 0 || (variable->count == 1 && variable->parts[0].form == SYNTAX_EMPTY);
}

// The part of a variable that some syntax names, as locate() gives it.
typedef struct {
  const Variable *variable;
  Array *indices;
  const size_t *places;
  size_t count, counts[MOST_RANK], total;
  bool is_picked; // by an index that is not constant
} Part;

static bool find_part(Unrolling *u, const Scope *scope, const Syntax *syntax, Part *part) {
  Variable *const variable = &u->program.variables[syntax->index];
  shape_variable(u, scope, variable);
  const size_t count = is_whole(syntax) ? variable->rank : syntax->count;
  Array *const indices = temporary_room(u->g, count, sizeof(Array));
  *part = (Part){.variable = variable, .indices = indices, .count = count};
  for (size_t k = 0; k < count; k++) {
    indices[k].at = NULL;
    if (!is_whole(syntax) && syntax->parts[k].form != SYNTAX_EMPTY) {
      if (!evaluate(u, scope, &syntax->parts[k], &indices[k])) {
        return false;
      }
      part->is_picked |= chooses_all(&indices[k]);
    }
  }
  part->places = locate(u, scope, variable, count, indices, part->counts, &part->total);
  if (part->total == 0) {
    fail_in(scope, "this part of `%s` is empty.", variable->name);
  }
  return true;
}

static bool read_variable(Unrolling *u, const Scope *scope, const Syntax *syntax, Array *value) {
  Part part;
  if (!find_part(u, scope, syntax, &part)) {
    return false;
  }
  Expr *const block = temporary_exprs(u->g, part.total);
  bool is_ready = true;
  for (size_t k = 0; k < part.total; k++) {
    is_ready &= read_element(u, scope, part.variable, part.places[k], part.is_picked, &block[k]);
  }
  value->rank = 0;
  for (size_t k = 0; is_ready && k < part.count; k++) {
    if (part.indices[k].at && chooses_all(&part.indices[k])) {
      pick_along(u->g, part.indices[k].at[0], k, part.counts, block, &part.total);
    } else if (part.counts[k] > 1) {
      value->extent[value->rank++] = part.counts[k];
    }
  }
  value->at = block;
  value->length = part.total;
  return is_ready;
}

static Array added(Graph *g, const Scope *scope, const Syntax *syntax, const Array *parts) {
  Array sum = parts[0];
  for (size_t k = 1; k < syntax->count; k++) {
    if (sum.length == 1) {
      sum = parts[k];
    } else if (parts[k].length != 1 && !same_shape(&parts[k], &sum)) {
      fail_in(scope, "the terms of a sum have different shapes, of %.0f and %.0f elements.",
              (double)sum.length, (double)parts[k].length);
    }
  }
  Expr *const at = temporary_exprs(g, sum.length + syntax->count);
  Expr *const terms = at + sum.length;
  for (size_t i = 0; i < sum.length; i++) {
    for (size_t k = 0; k < syntax->count; k++) {
      terms[k] = scaled(parts[k].at[parts[k].length == 1 ? 0 : i], syntax->parts[k].sign);
    }
    at[i] = sum_of(g, syntax->count, terms);
  }
  sum.at = at;
  return sum;
}

static Array sequence(Unrolling *u, const Scope *scope, const Array *ends) {
  if (ends[0].length != 1 || ends[1].length != 1) {
    fail_in(scope, "both ends of a range must be scalars.");
  }
  const double first = whole_number(scope, ends[0].at[0], "the end of a range");
  const double count = whole_number(scope, ends[1].at[0], "the end of a range") - first + 1;
  if (count > (double)u->most_size) {
    add_to_size(u, scope, count);
  }
  const size_t length = count > 0 ? (size_t)count : 0;
  Expr *const at = temporary_exprs(u->g, length);
  for (size_t k = 0; k < length; k++) {
    at[k] = constant(first + (double)k);
  }
  return vector_array(at, length);
}

// Unlike its value, this keeps extents of 1, and its elements need not be defined.
static bool shape_of_part(Unrolling *u, const Scope *scope, const Syntax *syntax, Array *shape) {
  if (is_whole(syntax)) {
    Variable *const variable = &u->program.variables[syntax->index];
    shape_variable(u, scope, variable);
    *shape = (Array){.length = variable->length, .rank = variable->rank};
    memcpy(shape->extent, variable->extent, sizeof(shape->extent));
    return true;
  }
  Part part;
  if (!find_part(u, scope, syntax, &part)) {
    return false;
  }
  *shape = (Array){.length = 1, .rank = part.count};
  for (size_t k = 0; k < part.count; k++) {
    const Array *const index = &part.indices[k];
    shape->length *= shape->extent[k] = index->at ? index->length : part.counts[k];
  }
  return true;
}

static bool measure(Unrolling *u, const Scope *scope, const Syntax *syntax, Array *value) {
  const Syntax *const part = syntax->parts;
  Array shape = {0};
  if (!(part->form == SYNTAX_VARIABLE ? shape_of_part : evaluate)(u, scope, part, &shape)) {
    return false;
  }
  const size_t count = syntax->form == SYNTAX_DIM && shape.rank > 1 ? shape.rank : 1;
  Expr *const at = temporary_exprs(u->g, count);
  for (size_t k = 0; k < count; k++) {
    at[k] = constant((double)(count == 1 ? shape.length : shape.extent[k]));
  }
  *value = vector_array(at, count);
  return true;
}

static bool combine(Unrolling *u, const Scope *scope, const Syntax *syntax, Array *value) {
  Array *const parts = temporary_room(u->g, syntax->count, sizeof(Array));
  for (size_t k = 0; k < syntax->count; k++) {
    if (!evaluate(u, scope, &syntax->parts[k], &parts[k])) {
      return false;
    }
    if (parts[k].length == 0) {
      fail_in(scope, "a range is empty.");
    }
  }
  if (syntax->form == SYNTAX_SUM) {
    *value = added(u->g, scope, syntax, parts);
  } else if (syntax->form == SYNTAX_RANGE) {
    *value = sequence(u, scope, parts);
  } else {
    const char *const problem = call_function(u->g, syntax->function, syntax->count, parts, value);
    if (problem) {
      fail_in(scope, "`%s` %s.", syntax->name, problem);
    }
  }
  return true;
}

bool evaluate(Unrolling *u, const Scope *scope, const Syntax *syntax, Array *value) {
  if (syntax->form == SYNTAX_NUMBER || syntax->form == SYNTAX_COUNTER) {
    *value = scalar(u->g, constant(syntax->form == SYNTAX_NUMBER ? syntax->number
                                                                 : scope->counters[syntax->index]));
    return true;
  }
  if (syntax->form == SYNTAX_EMPTY) {
    fail_in(scope, "an argument is missing.");
  }
  const bool is_cached = is_worth_caching(scope, syntax);
  if (is_cached && find_cached(&u->cache, scope, syntax, value)) {
    return true;
  }
  if (++u->depth > MOST_DEPTH) {
    fail_in(scope, "definitions are nested over %d deep. Put each before those that use it.",
            MOST_DEPTH);
  }
  const bool is_ready = syntax->form == SYNTAX_VARIABLE ? read_variable(u, scope, syntax, value)
                        : syntax->form == SYNTAX_LENGTH || syntax->form == SYNTAX_DIM
                            ? measure(u, scope, syntax, value)
                            : combine(u, scope, syntax, value);
  u->depth--;
  if (is_ready) {
    pace(&u->g->pacer, value->length);
    if (is_cached) {
      add_cached(u->g->heap, &u->cache, scope, syntax, *value);
    }
  }
  return is_ready;
}
// NOLINTEND(misc-no-recursion)
