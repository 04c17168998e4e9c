#include "models/graph/compile/tables.h"

// So many chances underflow only if their geometric mean is below 1e-12.
enum { MOST_CHANCES = 24 };

// The tests are terms of the logarithm, a few sums down.
// NOLINTNEXTLINE(misc-no-recursion): bounded by `depth`.
static bool has_test(const Graph *g, int node, int depth) {
  const Node *const at = node_at(g, node);
  bool found = at->op == OP_REQUIRE;
  for (size_t k = 0; !found && depth > 0 && at->op == OP_LINEAR && k < at->count; k++) {
    found = has_test(g, operand_at(g, node, k), depth - 1);
  }
  return found;
}

Entry guarded_entry(Graph *g, Entry entry) {
  enum { TEST_DEPTH = 6 };
  // Beside a chance, the logarithm holds only tests.
  if (is_value(entry.chance, 1) && has_test(g, entry.log.node, TEST_DEPTH)) {
    const Expr never = constant(-INFINITY);
    entry.log = apply3(g, OP_SELECT, apply2(g, OP_LESS, never, entry.log), entry.log, never);
  }
  return entry;
}

// In a tree, whose branches are shared by sums that differ in few terms. The n sums of a change
// point among n rows then take n log(n) terms, and not n^2.
static Expr tree_sum(Graph *g, size_t count, Expr *terms) {
  enum { BRANCHES = 4 };
  for (; count > 1; count = divide_up(count, BRANCHES)) {
    for (size_t k = 0; k < count; k += BRANCHES) {
      terms[k / BRANCHES] = sum_of(g, smaller(BRANCHES, count - k), terms + k);
    }
  }
  return terms[0];
}

// A long sum is collected, if that leaves few terms.
static Expr long_sum(Collector *collector, size_t count, Expr *terms) {
  enum { LONG = 12 };
  size_t size = count;
  const Expr sum = count < LONG ? constant(0) : collected_sum(collector, count, terms, &size);
  return 2 * size < count ? sum : tree_sum(collector->squares.g, count, terms);
}

Entry entry_product(Collector *collector, size_t count, const Entry *entries) {
  Graph *const g = collector->squares.g;
  Entry product = {constant(0), constant(1), 0, 0};
  for (size_t k = 0; k < count; k++) {
    if (is_zero_entry(entries[k])) {
      return zero_entry();
    }
    product.depth += entries[k].depth;
    product.undefined = entries[k].undefined ? entries[k].undefined : product.undefined;
  }
  const bool in_logs = product.depth > MOST_CHANCES;
  Expr *const logs = temporary_exprs(g, count + 1);
  logs[0] = constant(0);
  for (size_t k = 0; k < count; k++) {
    logs[k] = in_logs ? plus(g, entries[k].log, log_of(g, entries[k].chance)) : entries[k].log;
    product.chance = in_logs ? product.chance : times(g, product.chance, entries[k].chance);
  }
  product.log = long_sum(collector, count, logs);
  product.depth *= !in_logs;
  return product;
}

// The greatest of the logarithms, which is finite even if they are not.
static Expr greatest(Graph *g, size_t count, Expr *logs) {
  bool are_parallel = true;
  Expr highest = logs[0];
  for (size_t k = 1; k < count; k++) {
    are_parallel &= logs[k].node == highest.node && logs[k].scale == highest.scale;
    highest.offset = fmax(highest.offset, logs[k].offset);
  }
  if (are_parallel) {
    return highest;
  }
  logs[count++] = constant(-1e300);
  for (; count > 1; count = divide_up(count, 2)) {
    for (size_t k = 0; k < count; k += 2) {
      logs[k / 2] = k + 1 < count ? apply2(g, OP_SHIFT, logs[k], logs[k + 1]) : logs[k];
    }
  }
  return logs[0];
}

Entry entry_sum(Graph *g, size_t count, const Entry *entries, Expr *shares) {
  Expr *const logs = temporary_exprs(g, count + 1);
  Entry sum = zero_entry();
  size_t possible = 0;
  for (size_t k = 0; k < count; k++) {
    shares[k] = constant(0);
    sum.undefined = entries[k].undefined ? entries[k].undefined : sum.undefined;
    if (!is_zero_entry(entries[k])) {
      logs[possible++] = entries[k].log;
      sum.depth = entries[k].depth > sum.depth ? entries[k].depth : sum.depth;
    }
  }
  if (possible == 0 || sum.undefined) {
    return sum;
  }
  sum.log = greatest(g, possible, logs);
  for (size_t k = 0; k < count; k++) {
    if (!is_zero_entry(entries[k])) {
      const Expr gap = sum_of(g, 2, (Expr[]){entries[k].log, negated(sum.log)});
      shares[k] = times(g, entries[k].chance, exp_of(g, gap));
    }
  }
  sum.chance = sum_of(g, count, shares);
  sum.depth += !is_constant(sum.chance);
  return sum;
}
