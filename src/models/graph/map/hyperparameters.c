// A hyperparameter is a coordinate on which the precision of others depends. That is so in three
// ways: as a scale of a prior, as a scale of the data, and as a multiplier of many unknowns, such
// as an autoregressive coefficient or the standard deviation of effects that are not centred.
// NOLINTBEGIN(misc-no-recursion): both walks count their steps.
#include "models/graph/map/hyperparameters.h"

enum {
  MOST_DATA_SCALES = 32,      // in one statement; more are a regression of their own
  ROWS_THAT_FIX_A_SCALE = 10, // per coordinate; then the data's scale hardly varies
  FEWEST_MULTIPLIED = 6,
  MOST_MULTIPLIERS = 8, // that are counted for one unknown
  MOST_FACTOR_NODES = 16
};

typedef struct {
  bool is_effect; // its own prior has an unknown scale
  bool scales_prior, scales_data, spreads_data;
  int multiplied, multipliers[MOST_MULTIPLIERS]; // the latter count from 1
} Evidence;

static size_t statement_number(const JointDensity *density, int node) {
  const Network *const network = density->network;
  return node < 0 ? 0
                  : (size_t)(statement_of(network, &network->nodes.at[node]) -
                             network->unrolled.program.statements);
}

// For each statement, about how many different scales its terms have.
static size_t *count_scales(const JointDensity *density) {
  Graph *const g = density->g;
  size_t *const counts =
      heap_take(g->heap, density->network->unrolled.program.statement_count + 1, sizeof(size_t));
  int *const last_user = heap_take(g->heap, g->nodes.count, sizeof(int));
  for (size_t k = 0; k < density->terms.count; k++) {
    const NodeTerm *const term = &density->terms.at[k];
    const size_t statement = statement_number(density, term->node);
    counts[statement] += last_user[term->term.scale.node] != (int)statement + 1;
    last_user[term->term.scale.node] = (int)statement + 1;
  }
  heap_free(g->heap, last_user);
  return counts;
}

static size_t note_scales(const JointDensity *density, const Jacobian *jacobian,
                          Evidence *evidence) {
  Graph *const g = density->g;
  const size_t *const scale_counts = count_scales(density);
  bool *const has_unknown_scale =
      heap_take(g->heap, density->network->nodes.count + 1, sizeof(bool));
  size_t scaled_rows = 0;
  for (size_t k = 0; k < density->terms.count; k++) {
    const NodeTerm *const term = &density->terms.at[k];
    const Span span = jacobian->of_node[term->term.scale.node];
    const bool is_shared = scale_counts[statement_number(density, term->node)] <= MOST_DATA_SCALES;
    has_unknown_scale[term->node + 1] |= span.count > 0;
    scaled_rows += span.count > 0 && !term->of_prior;
    const bool is_steered = depends_on(g, term->term.scale, ON_DISCRETE);
    for (size_t j = 0; j < span.count; j++) {
      Evidence *const about = &evidence[jacobian->slopes.at[span.first + j].label];
      about->scales_prior |= term->of_prior && !is_steered;
      about->scales_data |= !term->of_prior && is_shared && !is_steered;
      about->spreads_data |= !term->of_prior;
    }
  }
  for (size_t k = 0; k < density->continuous.count; k++) {
    evidence[k].is_effect = has_unknown_scale[density->continuous.at[k].node + 1];
  }
  return scaled_rows;
}

// Counts the inputs of a short slope as multipliers of the unknown `label`.
static void note_multipliers(const Graph *g, int node, int label, Evidence *evidence, int *steps) {
  const Node *const at = node_at(g, node);
  if (at->op == OP_INPUT && (int)input_label(g, node) != label) {
    int *known = evidence[label].multipliers;
    const int multiplier = (int)input_label(g, node) + 1;
    for (size_t k = 1; k < MOST_MULTIPLIERS && *known && *known != multiplier; k++) {
      known++;
    }
    evidence[multiplier - 1].multiplied += !*known;
    *known = *known ? *known : multiplier;
  }
  for (size_t k = 0; k < at->count && --*steps > 0; k++) {
    note_multipliers(g, operand_at(g, node, k), label, evidence, steps);
  }
}

static bool reads_only(const Graph *g, int node, const Evidence *evidence, int label, int *steps) {
  const Node *const at = node_at(g, node);
  bool only = at->op != OP_INPUT ||
              ((int)input_label(g, node) != label && !evidence[input_label(g, node)].is_effect);
  for (size_t k = 0; only && k < at->count; k++) {
    only = --*steps > 0 && reads_only(g, operand_at(g, node, k), evidence, label, steps);
  }
  return only;
}

// The factors of a slope that hold neither the unknown itself nor an effect.
static void note_factors(const Graph *g, int node, int label, Evidence *evidence, int depth) {
  int steps = MOST_FACTOR_NODES;
  if (reads_only(g, node, evidence, label, &steps)) {
    steps = MOST_FACTOR_NODES;
    note_multipliers(g, node, label, evidence, &steps);
  } else if (node_at(g, node)->op == OP_MULTIPLY && depth > 0) {
    note_factors(g, operand_at(g, node, 0), label, evidence, depth - 1);
    note_factors(g, operand_at(g, node, 1), label, evidence, depth - 1);
  }
}

Ints choose_hyperparameters(const JointDensity *density, const Jacobian *jacobian,
                            Ints *data_scales) {
  Graph *const g = density->g;
  const Coordinates *const coordinates = &density->continuous;
  Evidence *const evidence = heap_take(g->heap, coordinates->count, sizeof(Evidence));
  const size_t scaled_rows = note_scales(density, jacobian, evidence);
  for (size_t k = 0; k < density->terms.count; k++) {
    const Span span = jacobian->of_node[density->terms.at[k].term.predictor.node];
    for (const Slope *slope = jacobian->slopes.at + span.first;
         slope < jacobian->slopes.at + span.first + span.count; slope++) {
      if (!is_constant(slope->value) && !depends_on(g, slope->value, ON_WHOLE)) {
        note_factors(g, slope->value.node, slope->label, evidence, 2);
      }
    }
  }
  size_t *const siblings =
      heap_take(g->heap, density->network->unrolled.program.statement_count + 1, sizeof(size_t));
  for (size_t k = 0; k < coordinates->count; k++) {
    siblings[statement_number(density, coordinates->at[k].node)]++;
  }
  bool needs_data_scales = scaled_rows < ROWS_THAT_FIX_A_SCALE * coordinates->count;
  for (size_t k = 0; k < coordinates->count; k++) {
    const size_t alike = siblings[statement_number(density, coordinates->at[k].node)];
    evidence[k].scales_prior |= evidence[k].multiplied >= FEWEST_MULTIPLIED &&
                                alike <= MOST_MULTIPLIERS &&
                                2 * alike <= (size_t)evidence[k].multiplied;
    needs_data_scales |= evidence[k].scales_prior;
  }
  Ints chosen = {0};
  for (size_t k = 0; k < coordinates->count; k++) {
    if (evidence[k].spreads_data && !evidence[k].is_effect) {
      PUSH(g->heap, *data_scales, (int)k);
    }
    if (evidence[k].scales_prior ||
        (needs_data_scales && evidence[k].scales_data && !evidence[k].is_effect)) {
      PUSH(g->heap, chosen, (int)k);
      g->nodes.at[coordinates->at[k].input.node].kinds = ON_HYPERPARAMETER;
    }
  }
  renew_kinds(g);
  return chosen;
}

static Split split_to_depth(Graph *g, Expr a, int depth) {
  const Node at = *node_at(g, a.node);
  if (at.kinds && !(at.kinds & ~ON_CONDITION)) {
    return a.offset == 0 ? (Split){{1, 0, a.node}, constant(a.scale)}
                         : (Split){{1, 0, node_of(g, a)}, constant(1)};
  }
  if (!(at.kinds & ON_CONDITION) || a.offset != 0 || at.op != OP_MULTIPLY || depth == 0) {
    return (Split){constant(1), a};
  }
  const Split first = split_to_depth(g, operand_expr(g, a.node, 0), depth - 1);
  const Split second = split_to_depth(g, operand_expr(g, a.node, 1), depth - 1);
  return (Split){times(g, first.outer, second.outer),
                 scaled(times(g, first.rest, second.rest), a.scale)};
}

Split split_off_hyperparameters(Graph *g, Expr a) {
  return split_to_depth(g, a, 4);
}
// NOLINTEND(misc-no-recursion)
