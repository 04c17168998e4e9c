// Makes nodes, shares equal ones, and merges the terms of sums.
#include "models/graph/expression/graph.h"

#include <limits.h>
#include <stdlib.h>

Graph *new_graph(Heap *heap, size_t most_nodes) {
  Graph *const g = heap_take(heap, 1, sizeof(Graph));
  *g = (Graph){.heap = heap, .pacer = new_pacer(), .most_nodes = most_nodes, .slot_count = 4096};
  g->slots = heap_take(heap, g->slot_count, sizeof(HashSlot));
  PUSH(heap, g->nodes, (Node){.op = OP_LINEAR});
  return g;
}

static int add_node(Graph *g, Node node) {
  if (g->nodes.count >= g->most_nodes || g->operands.count >= smaller(8 * g->most_nodes, INT_MAX)) {
    fail("The model needs over %.0f operations, which is the limit. Make it smaller, or raise the "
         "option `pdmpsplit.max_nodes`, in proportion to which this limit grows.",
         (double)g->most_nodes);
  }
  PUSH(g->heap, g->nodes, node);
  return (int)g->nodes.count - 1;
}

Expr new_input(Graph *g, unsigned kind, size_t label, Range range) {
  return (Expr){
      1, 0,
      add_node(
          g,
          (Node){.range = range, .offset = (double)label, .op = OP_INPUT, .kinds = (uint8_t)kind})};
}

static Range scaled_range(Range range, double scale) {
  return scale > 0 ? (Range){scale * range.lower, scale * range.upper}
                   : (Range){scale * range.upper, scale * range.lower};
}

static Range without_nan(Range range) {
  return (Range){isnan(range.lower) ? -INFINITY : range.lower,
                 isnan(range.upper) ? INFINITY : range.upper};
}

Range range_of(const Graph *g, Expr a) {
  const Range range = scaled_range(node_at(g, a.node)->range, a.scale);
  return without_nan((Range){range.lower + a.offset, range.upper + a.offset});
}

static Range node_range(const Graph *g, const Node *node) {
  const int *const operands = g->operands.at + node->first;
  Range range = {node->offset, node->offset};
  if (node->op == OP_LINEAR) {
    for (size_t k = 0; k < node->count; k++) {
      const Range term =
          scaled_range(node_at(g, operands[k])->range, g->weights.at[node->first + k]);
      range = (Range){range.lower + term.lower, range.upper + term.upper};
    }
  } else if (node->op == OP_PICK) {
    range = (Range){INFINITY, -INFINITY};
    for (size_t k = 1; k < node->count; k++) {
      const Range option = node_at(g, operands[k])->range;
      range = (Range){fmin(range.lower, option.lower), fmax(range.upper, option.upper)};
    }
  } else {
    Range at[MOST_OPERANDS] = {{0}};
    for (size_t k = 0; k < node->count; k++) {
      at[k] = node_at(g, operands[k])->range;
    }
    range = operations[node->op].range ? operations[node->op].range(at) : (Range){NAN, NAN};
    if (node->op == OP_MULTIPLY && operands[0] == operands[1]) {
      range.lower = fmax(range.lower, 0);
    }
  }
  return without_nan(range);
}

static inline uint64_t mixed(uint64_t hash, uint64_t word) {
  hash = (hash ^ word) * COUNTER_INCREMENT;
  return hash ^ (hash >> 29);
}

static inline uint64_t bits_of(double value) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof(bits));
  return bits ^ (bits >> 32);
}

static void double_slots(Graph *g) {
  const size_t mask = 2 * g->slot_count - 1;
  HashSlot *const slots = heap_take(g->heap, mask + 1, sizeof(HashSlot));
  for (size_t old = 0; old < g->slot_count; old++) {
    if (g->slots[old].node) {
      size_t place = g->slots[old].hash & mask;
      while (slots[place].node) {
        place = (place + 1) & mask;
      }
      slots[place] = g->slots[old];
    }
  }
  heap_free(g->heap, g->slots);
  g->slots = slots;
  g->slot_count = mask + 1;
}

static bool is_same_node(const Graph *g, const Node *a, const Node *b) {
  bool same = a->op == b->op && a->count == b->count && bits_of(a->offset) == bits_of(b->offset);
  for (size_t k = 0; same && k < a->count; k++) {
    same = g->operands.at[a->first + k] == g->operands.at[b->first + k] &&
           g->weights.at[a->first + k] == g->weights.at[b->first + k];
  }
  return same;
}

static void push_operand(Graph *g, int node, double weight) {
  PUSH(g->heap, g->operands, node);
  PUSH(g->heap, g->weights, weight);
}

// The slot of an equal node, or else the one for this.
static HashSlot *hash_slot(Graph *g, const Node *node) {
  if (2 * g->hashed_count >= g->slot_count) {
    double_slots(g);
  }
  uint64_t hash = mixed(node->op, bits_of(node->offset));
  for (size_t k = node->first; k < g->operands.count; k++) {
    hash = mixed(mixed(hash, (uint64_t)g->operands.at[k]), bits_of(g->weights.at[k]));
  }
  const uint32_t short_hash = (uint32_t)(hash >> 16);
  for (size_t place = short_hash;; place++) {
    HashSlot *const slot = &g->slots[place & (g->slot_count - 1)];
    if (!slot->node ||
        (slot->hash == short_hash && is_same_node(g, node_at(g, slot->node), node))) {
      slot->hash = short_hash;
      return slot;
    }
  }
}

// The node whose operands are the last `count` that were pushed. A large hash table misses the
// cache, so a node's first few users are found in a list that hangs from their newest operand.
static int intern(Graph *g, Operation op, size_t count, double offset) {
  enum { LISTED_USERS = 6 };
  Node node = {.offset = offset + 0.0,
               .first = (uint32_t)(g->operands.count - count),
               .count = (uint32_t)count,
               .op = op};
  pace(&g->pacer, 16 + count);
  int newest = 0;
  for (size_t k = node.first; k < g->operands.count; k++) {
    newest = g->operands.at[k] > newest ? g->operands.at[k] : newest;
    node.kinds |= node_at(g, g->operands.at[k])->kinds;
  }
  if (operations[op].draw) {
    node.kinds |= ON_RANDOM;
    node.range = node_range(g, &node);
    return add_node(g, node);
  }
  int found = node_at(g, newest)->first_user;
  while (found && !is_same_node(g, node_at(g, found), &node)) {
    found = node_at(g, found)->next_user;
  }
  HashSlot *const slot =
      !found && node_at(g, newest)->user_count == LISTED_USERS ? hash_slot(g, &node) : NULL;
  if (found || (slot && slot->node)) {
    g->operands.count = g->weights.count = node.first;
    return found ? found : slot->node;
  }
  node.range = node_range(g, &node);
  node.next_user = node_at(g, newest)->first_user;
  const int added = add_node(g, node);
  if (slot) {
    slot->node = added;
    g->hashed_count++;
  } else {
    g->nodes.at[newest].first_user = added;
    g->nodes.at[newest].user_count++;
  }
  return added;
}

int node_of(Graph *g, Expr a) {
  if (a.scale == 1 && a.offset == 0) {
    return a.node;
  }
  if (!is_constant(a)) {
    push_operand(g, a.node, a.scale);
  }
  return intern(g, OP_LINEAR, !is_constant(a), a.offset);
}

Expr expr_of(const Graph *g, int node) {
  const Node *const at = node_at(g, node);
  if (at->op != OP_LINEAR || at->count > 1) {
    return (Expr){1, 0, node};
  }
  return at->count == 0 ? constant(at->offset)
                        : (Expr){weight_at(g, node, 0), at->offset, operand_at(g, node, 0)};
}

bool is_result_of(const Graph *g, Expr a, Operation op, Expr *operand) {
  const bool is_result = a.scale == 1 && a.offset == 0 && node_at(g, a.node)->op == op;
  *operand = is_result ? operand_expr(g, a.node, 0) : a;
  return is_result;
}

Expr operation_node(Graph *g, Operation op, size_t count, const Expr *operands) {
  int few[MOST_OPERANDS];
  int *const nodes = count <= MOST_OPERANDS ? few : temporary_room(g, count, sizeof(int));
  for (size_t k = 0; k < count; k++) {
    nodes[k] = node_of(g, operands[k]);
  }
  for (size_t k = 0; k < count; k++) {
    push_operand(g, nodes[op == OP_MULTIPLY && nodes[0] > nodes[count - 1] ? count - 1 - k : k], 0);
  }
  const int node = intern(g, op, count, 0);
  const Range range = node_at(g, node)->range;
  return range.lower == range.upper && op != OP_PICK ? constant(range.lower) : (Expr){1, 0, node};
}

Expr affine(Expr a, double scale, double offset) {
  if (scale == 0) {
    return constant(offset);
  }
  const double shift = a.offset == 0 ? offset : scale * a.offset + offset;
  if (isnan(scale) || is_constant(a) || !isfinite(shift) || scale * a.scale == 0) {
    return constant(isnan(scale) ? NAN : shift);
  }
  return (Expr){scale * a.scale, shift, a.node};
}

static int by_node(const void *a, const void *b) {
  const Expr *const first = a;
  const Expr *const second = b;
  // Ties are broken, so that rounding does not depend on the library's sort.
  return first->node != second->node
             ? (first->node > second->node) - (first->node < second->node)
             : (first->scale > second->scale) - (first->scale < second->scale);
}

static void sort_by_node(Expr *terms, size_t count) {
  enum { FEW = 24 };
  size_t rising = 1;
  while (rising < count && terms[rising - 1].node <= terms[rising].node) {
    rising++;
  }
  if (rising < count && count > FEW) {
    qsort(terms, count, sizeof(Expr), by_node);
    return;
  }
  for (size_t k = rising; k < count; k++) {
    const Expr term = terms[k];
    size_t place = k;
    for (; place > 0 && terms[place - 1].node > term.node; place--) {
      terms[place] = terms[place - 1];
    }
    terms[place] = term;
  }
}

Expr sum_of(Graph *g, size_t count, const Expr *terms) {
  RESERVE(g->heap, g->sorted, count + 1);
  Expr *const sorted = g->sorted.at;
  double offset = 0;
  size_t varying = 0;
  for (size_t k = 0; k < count; k++) {
    offset += terms[k].offset;
    sorted[varying] = terms[k];
    varying += !is_constant(terms[k]);
  }
  sort_by_node(sorted, varying);
  size_t merged = 0;
  for (size_t k = 0; k < varying;) {
    Expr term = sorted[k++];
    for (; k < varying && sorted[k].node == term.node; k++) {
      term.scale += sorted[k].scale;
    }
    sorted[merged] = term;
    merged += term.scale != 0;
  }
  if (merged == 0 || !isfinite(offset)) {
    return constant(offset);
  }
  if (merged == 1) {
    return (Expr){sorted[0].scale, offset, sorted[0].node};
  }
  for (size_t k = 0; k < merged; k++) {
    push_operand(g, sorted[k].node, sorted[k].scale);
  }
  return (Expr){1, offset, intern(g, OP_LINEAR, merged, 0)};
}

void renew_kinds(Graph *g) {
  for (size_t k = 1; k < g->nodes.count; k++) {
    Node *const node = &g->nodes.at[k];
    if (node->op != OP_INPUT) {
      node->kinds &= ON_RANDOM;
      for (size_t which = 0; which < node->count; which++) {
        node->kinds |= node_at(g, g->operands.at[node->first + which])->kinds;
      }
    }
  }
}

size_t find_inputs(Graph *g, size_t count, const Expr *roots, unsigned kinds, Ints *found) {
  EXTEND(g->heap, g->visits, g->nodes.count);
  g->visit++;
  size_t visited = 0;
  for (size_t k = 0; k < count; k++) {
    PUSH(g->heap, g->stack, roots[k].node);
  }
  while (g->stack.count > 0) {
    const int node = g->stack.at[--g->stack.count];
    if (g->visits.at[node] == g->visit || !(node_at(g, node)->kinds & kinds)) {
      continue;
    }
    g->visits.at[node] = g->visit;
    visited++;
    pace(&g->pacer, 4);
    if (node_at(g, node)->op == OP_INPUT) {
      PUSH(g->heap, *found, node);
    }
    for (size_t k = node_at(g, node)->count; k-- > 0;) {
      PUSH(g->heap, g->stack, operand_at(g, node, k));
    }
  }
  return visited;
}

// A full block is left where it is, since its contents may still be in use.
void *temporary_room(Graph *g, size_t count, size_t size) {
  const size_t bytes = divide_up(count * size + 1, sizeof(double)) * sizeof(double);
  if (g->temporary_used + bytes > g->temporary_size) {
    g->temporary_size = 2 * (g->temporary_size + bytes) + 8192;
    g->temporary = heap_resize(g->heap, NULL, g->temporary_size, 1);
    g->temporary_used = 0;
  }
  g->temporary_used += bytes;
  return g->temporary + g->temporary_used - bytes;
}

Expr *temporary_exprs(Graph *g, size_t count) {
  return temporary_room(g, count, sizeof(Expr));
}

static void add_summand(Graph *g, Sums *sums, int *sum, double scale, int node) {
  if (*sum && sums->summands.at[*sum].node == node) {
    sums->summands.at[*sum].scale += scale;
    return;
  }
  EXTEND(g->heap, sums->summands, 1);
  PUSH(g->heap, sums->summands, (Summand){scale, node, *sum});
  *sum = (int)sums->summands.count - 1;
}

void add_to_sum(Graph *g, Sums *sums, int *sum, Expr term) {
  if (term.offset != 0) {
    add_summand(g, sums, sum, term.offset, 0);
  }
  if (!is_constant(term)) {
    add_summand(g, sums, sum, term.scale, term.node);
  }
}

Expr finish_sum(Graph *g, Sums *sums, int sum) {
  sums->gathered.count = 0;
  for (; sum; sum = sums->summands.at[sum].earlier) {
    const Summand term = sums->summands.at[sum];
    PUSH(g->heap, sums->gathered,
         term.node ? (Expr){term.scale, 0, term.node} : constant(term.scale));
  }
  // Terms mostly come in the order of their nodes, which spares the sort.
  Expr *const terms = sums->gathered.at;
  for (size_t low = 0, high = sums->gathered.count; low + 1 < high; low++) {
    const Expr term = terms[--high];
    terms[high] = terms[low];
    terms[low] = term;
  }
  return sum_of(g, sums->gathered.count, terms);
}
