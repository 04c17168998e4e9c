#include "models/graph/expression/gradient.h"

#include "models/graph/expression/partials.h"

// `factor` times the derivative of a node in one operand.
static Expr chain_rule(Graph *g, int node, size_t which, Expr factor) {
  const Node at = *node_at(g, node);
  if (at.op == OP_LINEAR) {
    return scaled(factor, weight_at(g, node, which));
  }
  if (at.op == OP_PICK) {
    if (which == 0) {
      return constant(0);
    }
    const Expr taken = apply2(g, OP_EQUAL, operand_expr(g, node, 0), constant((double)which));
    return apply2(g, OP_WEIGHT, taken, factor);
  }
  Expr operands[MOST_OPERANDS] = {{0}};
  for (size_t k = 0; k < at.count; k++) {
    operands[k] = operand_expr(g, node, k);
  }
  return times_partial(g, at.op, operands, (Expr){1, 0, node}, which, factor);
}

static int last_node(size_t count, const Expr *roots) {
  int last = 0;
  for (size_t k = 0; k < count; k++) {
    last = roots[k].node > last ? roots[k].node : last;
  }
  return last;
}

void reverse_gradient(Graph *g, size_t root_count, const Expr *roots, const Expr *seeds,
                      unsigned kinds, size_t input_count, const Expr *inputs, Expr *gradient) {
  int *const adjoints = heap_take(g->heap, g->nodes.count, sizeof(int));
  Sums sums = {0};
  for (size_t k = 0; k < root_count; k++) {
    add_to_sum(g, &sums, &adjoints[roots[k].node], scaled(seeds[k], roots[k].scale));
  }
  for (int node = last_node(root_count, roots); node > 0; node--) {
    if (!adjoints[node] || node_at(g, node)->op == OP_INPUT) {
      continue;
    }
    const Expr adjoint = finish_sum(g, &sums, adjoints[node]);
    for (size_t k = 0; k < node_at(g, node)->count; k++) {
      const int operand = operand_at(g, node, k);
      if (node_at(g, operand)->kinds & kinds) {
        add_to_sum(g, &sums, &adjoints[operand], chain_rule(g, node, k, adjoint));
      }
    }
  }
  for (size_t k = 0; k < input_count; k++) {
    gradient[k] = finish_sum(g, &sums, adjoints[inputs[k].node]);
  }
  heap_free(g->heap, adjoints);
  heap_free(g->heap, sums.summands.at);
}

// The slopes of one node, while they are summed.
typedef struct {
  Sums sums;
  int *of_label;
  Ints labels;
} SlopeSums;

static void add_slopes(Graph *g, Jacobian *jacobian, SlopeSums *work, int node) {
  work->sums.summands.count = work->labels.count = 0;
  for (size_t k = 0; k < node_at(g, node)->count; k++) {
    const Span span = jacobian->of_node[operand_at(g, node, k)];
    for (size_t entry = span.first; entry < span.first + span.count; entry++) {
      const Slope slope = jacobian->slopes.at[entry];
      const bool is_new = !work->of_label[slope.label];
      add_to_sum(g, &work->sums, &work->of_label[slope.label], chain_rule(g, node, k, slope.value));
      if (is_new && work->of_label[slope.label]) {
        PUSH(g->heap, work->labels, slope.label);
      }
    }
  }
  for (size_t k = 0; k < work->labels.count; k++) {
    const int label = work->labels.at[k];
    const Expr value = finish_sum(g, &work->sums, work->of_label[label]);
    work->of_label[label] = 0;
    if (!is_value(value, 0)) {
      PUSH(g->heap, jacobian->slopes, (Slope){value, label});
    }
  }
}

Jacobian forward_gradients(Graph *g, size_t root_count, const Expr *roots, size_t label_count,
                           size_t most) {
  const int last = last_node(root_count, roots);
  bool *const needed = heap_take(g->heap, (size_t)last + 1, sizeof(bool));
  for (size_t k = 0; k < root_count; k++) {
    needed[roots[k].node] = true;
  }
  for (int node = last; node > 0; node--) {
    needed[node] = needed[node] && node_at(g, node)->kinds & ON_CONTINUOUS;
    for (size_t k = 0; needed[node] && k < node_at(g, node)->count; k++) {
      needed[operand_at(g, node, k)] = true;
    }
  }
  Jacobian jacobian = {.of_node = heap_take(g->heap, (size_t)last + 1, sizeof(Span))};
  RESERVE(g->heap, jacobian.slopes, label_count);
  SlopeSums work = {.of_label = heap_take(g->heap, label_count, sizeof(int))};
  for (int node = 1; node <= last; node++) {
    const size_t first = jacobian.slopes.count;
    if (needed[node] && node_at(g, node)->op == OP_INPUT) {
      PUSH(g->heap, jacobian.slopes, (Slope){constant(1), (int)input_label(g, node)});
    } else if (needed[node] && first < most) {
      add_slopes(g, &jacobian, &work, node);
    }
    if (needed[node]) {
      jacobian.of_node[node] = (Span){first, jacobian.slopes.count - first};
    }
  }
  heap_free(g->heap, needed);
  return jacobian;
}
