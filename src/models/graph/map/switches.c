#include "models/graph/map/switches.h"

// Each move of a switch costs a whole density.
enum { MOST_SWITCHES = 100, MOST_VALUES = 4, FEWEST_ROWS = 4 };

enum { NO_GATE = 0, MANY_GATES = -1 };

// The one discrete unknown, counted from 1, on which a or a factor of it depends.
static int gate_of(Graph *g, Expr a, Ints *found) {
  const bool is_product = node_at(g, a.node)->op == OP_MULTIPLY && depends_on(g, a, ON_CONTINUOUS);
  found->count = 0;
  for (size_t k = 0; k < (is_product ? 2 : 1); k++) {
    const Expr factor = is_product ? operand_expr(g, a.node, k) : a;
    if (node_at(g, factor.node)->kinds == ON_DISCRETE) {
      find_inputs(g, 1, &factor, ON_DISCRETE, found);
    }
  }
  return found->count == 1   ? (int)input_label(g, found->at[0]) + 1
         : found->count == 0 ? NO_GATE
                             : MANY_GATES;
}

static void note_gate(int gate, int rows_added, int *known, int *rows) {
  if (gate != NO_GATE) {
    *known = *known == NO_GATE || *known == gate ? gate : MANY_GATES;
    rows[gate > 0 ? gate : 0] += rows_added;
  }
}

size_t choose_switches(const JointDensity *density, const Jacobian *jacobian) {
  Graph *const g = density->g;
  int *const gates = heap_take(g->heap, density->continuous.count, sizeof(int));
  int *const rows = heap_take(g->heap, density->discrete.count + 1, sizeof(int));
  Ints found = {0};
  for (size_t k = 0; density->discrete.count > 0 && k < density->terms.count; k++) {
    const NodeTerm *const term = &density->terms.at[k];
    const Span span = jacobian->of_node[term->term.predictor.node];
    for (size_t j = span.first; j < span.first + span.count; j++) {
      const Slope slope = jacobian->slopes.at[j];
      if (term->of_prior && density->continuous.at[slope.label].node == term->node) {
        note_gate(gate_of(g, term->term.scale, &found), FEWEST_ROWS, &gates[slope.label], rows);
      } else if (gates[slope.label] != MANY_GATES && !depends_on(g, slope.value, ON_CONTINUOUS)) {
        note_gate(gate_of(g, slope.value, &found), 1, &gates[slope.label], rows);
      }
    }
  }
  found.count = 0;
  for (size_t k = 0; k < density->continuous.count; k++) {
    if (gates[k] > 0 && rows[gates[k]] >= FEWEST_ROWS) {
      const Coordinate *const gate = &density->discrete.at[gates[k] - 1];
      const Expr input = gate->input;
      const Range range = range_of(g, input);
      rows[gates[k]] = 0;
      if ((range.upper > range.lower && range.upper - range.lower < MOST_VALUES) ||
          density->network->nodes.at[gate->node].acts_by_steps) {
        PUSH(g->heap, found, input.node);
      }
    }
  }
  if (found.count == 0 || found.count > MOST_SWITCHES) {
    return 0;
  }
  for (size_t k = 0; k < found.count; k++) {
    g->nodes.at[found.at[k]].kinds = ON_SWITCH;
  }
  renew_kinds(g);
  return found.count;
}
