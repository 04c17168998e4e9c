#include "models/graph/compile/collect.h"

static void hold(Collector *c, int node) {
  Graph *const g = c->squares.g;
  if (c->tallies.at[node].waiting++ == 0 && node_at(g, node)->op == OP_LINEAR) {
    PUSH(g->heap, c->stack, node);
  }
}

static void release(Collector *c, int node, double weight) {
  Graph *const g = c->squares.g;
  c->tallies.at[node].weight += weight;
  if (--c->tallies.at[node].waiting == 0) {
    Ints *const list = node_at(g, node)->op == OP_LINEAR ? &c->stack : &c->leaves;
    PUSH(g->heap, *list, node);
  }
}

// Lists the `leaves`, which are not sums, and gives them their weights. Returns the constant. A sum
// is opened once, after all those that hold it.
static double open_sums(Collector *c, size_t count, const Expr *terms) {
  const Graph *const g = c->squares.g;
  double offset = 0;
  for (size_t k = 0; k < count; k++) {
    hold(c, terms[k].node);
  }
  while (c->stack.count > 0) {
    const int node = c->stack.at[--c->stack.count];
    for (size_t k = 0; k < node_at(g, node)->count; k++) {
      hold(c, operand_at(g, node, k));
    }
  }
  for (size_t k = 0; k < count; k++) {
    offset += terms[k].offset;
    release(c, terms[k].node, terms[k].scale);
    while (c->stack.count > 0) {
      const int node = c->stack.at[--c->stack.count];
      const double weight = c->tallies.at[node].weight;
      c->tallies.at[node].weight = 0;
      offset += weight * node_at(g, node)->offset;
      for (size_t j = 0; j < node_at(g, node)->count; j++) {
        release(c, operand_at(g, node, j), weight * weight_at(g, node, j));
      }
    }
  }
  return offset;
}

static bool has_two_factors(const Graph *g, int node) {
  return node_at(g, node)->op == OP_MULTIPLY && operand_at(g, node, 0) != operand_at(g, node, 1);
}

static void add_uses(Collector *c, int change) {
  const Graph *const g = c->squares.g;
  for (size_t k = 0; k < c->leaves.count; k++) {
    for (size_t which = 0; which < 2 && has_two_factors(g, c->leaves.at[k]); which++) {
      c->tallies.at[operand_at(g, c->leaves.at[k], which)].uses += change;
    }
  }
}

// Sorts the leaves by their most used factor, where node 0 stands for none.
static void group_leaves(Collector *c) {
  Graph *const g = c->squares.g;
  Tally *const tallies = c->tallies.at;
  add_uses(c, 1);
  for (size_t k = c->leaves.count; k-- > 0;) {
    const int node = c->leaves.at[k];
    int shared = 0;
    int rest = node;
    if (has_two_factors(g, node)) {
      const size_t which =
          tallies[operand_at(g, node, 1)].uses > tallies[operand_at(g, node, 0)].uses;
      shared = tallies[operand_at(g, node, which)].uses > 1 ? operand_at(g, node, which) : 0;
      rest = shared ? operand_at(g, node, 1 - which) : node;
    }
    if (!tallies[shared].sum && tallies[node].weight != 0) {
      PUSH(g->heap, c->factors, shared);
    }
    add_to_sum(g, &c->sums, &tallies[shared].sum, scaled((Expr){1, 0, rest}, tallies[node].weight));
    tallies[node].weight = 0;
  }
  add_uses(c, -1);
}

Expr collected_sum(Collector *c, size_t count, const Expr *terms, size_t *size) {
  Graph *const g = c->squares.g;
  EXTEND(g->heap, c->tallies, g->nodes.count);
  c->leaves.count = c->factors.count = c->sums.summands.count = c->outer.count = *size = 0;
  PUSH(g->heap, c->outer, constant(open_sums(c, count, terms)));
  group_leaves(c);
  for (size_t k = 0; k < c->factors.count; k++) {
    const int factor = c->factors.at[k];
    c->inner.count = 0;
    // Squares of a log density have negative weights.
    for (int at = c->tallies.at[factor].sum; at; at = c->sums.summands.at[at].earlier) {
      PUSH(g->heap, c->inner,
           (Expr){-c->sums.summands.at[at].scale, 0, c->sums.summands.at[at].node});
    }
    c->tallies.at[factor].sum = 0;
    reduce_squares(&c->squares, &c->inner, &c->reduced);
    *size += c->reduced.count;
    const Expr sum = negated(sum_of(g, c->reduced.count, c->reduced.at));
    PUSH(g->heap, c->outer, factor ? times(g, expr_of(g, factor), sum) : sum);
  }
  return sum_of(g, c->outer.count, c->outer.at);
}

Expr potential_of(Graph *g, const Exprs *terms) {
  Collector c = {.squares = {.g = g}};
  size_t size;
  const Expr sum = collected_sum(&c, terms->count, terms->at, &size);
  void *const done[] = {c.tallies.at,         c.leaves.at,           c.sums.summands.at,
                        c.inner.at,           c.reduced.at,          c.squares.multiples.at,
                        c.squares.squares.at, c.squares.column_of.at};
  for (size_t k = 0; k < sizeof(done) / sizeof(done[0]); k++) {
    heap_free(g->heap, done[k]);
  }
  return negated(sum);
}
