// One depth-first search, from the observed nodes to their ancestors, finds the cycles, the order
// and the nodes that the density needs.
#include "models/graph/network/network.h"

// A vertex is a node of the expression graph, or -1 - k for stochastic node k.
typedef struct {
  Network *network;
  Graph *g;
  unsigned char *progress;
  Ints stack;
  NodeRole role; // that an unknown node gets when it is reached
} Search;

static Stochastic *stochastic_at(const Search *search, int vertex) {
  return &search->network->nodes.at[-1 - vertex];
}

static void push_vertex(Search *search, int vertex) {
  if (search->progress[vertex] == UNTOUCHED) {
    PUSH(search->g->heap, search->stack, vertex);
  }
  // Expressions have no cycles, so the last stochastic node on the path lies on this one.
  for (size_t k = search->stack.count; search->progress[vertex] == IN_PROGRESS && k-- > 0;) {
    const int other = search->stack.at[k];
    if (other < 0 && search->progress[other] == IN_PROGRESS) {
      const Scope scope = node_scope(search->network, stochastic_at(search, other));
      fail_in(&scope, "`%s` depends on itself, so the model has a cycle.",
              node_name(search->network, stochastic_at(search, other)).text);
    }
  }
}

// From its parameter number `first` on.
static void push_parameters(Search *search, const Stochastic *node, size_t first) {
  const Network *const network = search->network;
  for (size_t k = parameter_length(network, node); k-- > first;) {
    push_vertex(search, network->parameters.at[node->first_parameter + k].node);
  }
}

static void push_parents(Search *search, int vertex) {
  const Graph *const g = search->g;
  if (vertex < 0) {
    push_parameters(search, stochastic_at(search, vertex), 0);
  } else if (node_at(g, vertex)->op == OP_INPUT) {
    push_vertex(search, -1 - search->network->unrolled.unknowns.at[input_label(g, vertex)].node);
  } else {
    for (size_t k = node_at(g, vertex)->count; k-- > 0;) {
      push_vertex(search, operand_at(g, vertex, k));
    }
  }
}

static void empty_stack(Search *search) {
  while (search->stack.count > 0) {
    const int vertex = search->stack.at[search->stack.count - 1];
    pace(&search->g->pacer, 4);
    if (search->progress[vertex] == UNTOUCHED) {
      search->progress[vertex] = IN_PROGRESS;
      push_parents(search, vertex);
      continue;
    }
    search->stack.count--;
    if (vertex < 0 && search->progress[vertex] == IN_PROGRESS) {
      Stochastic *const node = stochastic_at(search, vertex);
      node->role = node->role == NODE_SIMULATED ? search->role : node->role;
      PUSH(search->g->heap, search->network->order, -1 - vertex);
    }
    search->progress[vertex] = FINISHED;
  }
}

static void visit(Search *search, size_t node) {
  push_vertex(search, -1 - (int)node);
  empty_stack(search);
}

// The scalar unknown that is the first parameter of an observed dinterval, or NULL.
static Stochastic *censored_by(const Search *search, const Stochastic *node) {
  const Network *const network = search->network;
  const Expr value = network->parameters.at[node->first_parameter];
  if (node->role != NODE_OBSERVED ||
      statement_of(network, node)->distribution != find_distribution("dinterval") ||
      value.scale != 1 || value.offset != 0 || node_at(search->g, value.node)->op != OP_INPUT) {
    return NULL;
  }
  Stochastic *const censored =
      &network->nodes.at[network->unrolled.unknowns.at[input_label(search->g, value.node)].node];
  return censored->length == 1 ? censored : NULL;
}

// Turns an observed dinterval into limits, unless those might depend on what they limit.
static void absorb_interval(Search *search, size_t number, Stochastic *censored) {
  Network *const network = search->network;
  Graph *const g = search->g;
  Stochastic *const node = &network->nodes.at[number];
  const Expr *const cuts = network->parameters.at + node->first_parameter + 1;
  const double count = (double)parameter_length(network, node) - 1;
  const double seen = node_value(network, node, 0).offset;
  if (!(seen >= 0 && seen <= count && seen == floor(seen))) {
    return;
  }
  Limits limits = no_limits();
  limits.lower = seen > 0 ? cuts[(size_t)seen - 1] : limits.lower;
  limits.upper = seen < count ? cuts[(size_t)seen] : limits.upper;
  const bool is_ancestor = search->progress[-1 - (censored - network->nodes.at)] != UNTOUCHED;
  if (is_ancestor && !(is_constant(limits.lower) && is_constant(limits.upper))) {
    return;
  }
  if (is_discrete(statement_of(network, censored)->distribution)) {
    limits =
        (Limits){shifted(apply1(g, OP_FLOOR, limits.lower), 1), apply1(g, OP_FLOOR, limits.upper)};
  }
  if (censored->within < 0) {
    censored->within = (int)network->withins.count;
    PUSH(g->heap, network->withins, no_limits());
  }
  Limits *const within = &network->withins.at[censored->within];
  *within = (Limits){apply2(g, OP_MAX, within->lower, limits.lower),
                     apply2(g, OP_MIN, within->upper, limits.upper)};
  censored->interval = (int)number;
  node->role = NODE_INTERVAL;
}

static void absorb_intervals(Search *search) {
  Network *const network = search->network;
  Ints intervals = {0};
  for (size_t k = 0; k < network->nodes.count; k++) {
    if (network->nodes.at[k].first_shape >= 0 && censored_by(search, &network->nodes.at[k])) {
      PUSH(search->g->heap, intervals, (int)k);
      push_parameters(search, &network->nodes.at[k], 1);
      empty_stack(search);
    }
  }
  for (size_t k = 0; k < intervals.count; k++) {
    const size_t number = (size_t)intervals.at[k];
    absorb_interval(search, number, censored_by(search, &network->nodes.at[number]));
  }
}

static void visit_likelihood(Search *search) {
  const Network *const network = search->network;
  absorb_intervals(search);
  for (size_t k = 0; k < network->nodes.count; k++) {
    const Stochastic *const node = &network->nodes.at[k];
    if (node->role == NODE_OBSERVED || node->role == NODE_LATENT) {
      visit(search, k);
    } else if (node->within >= 0) {
      push_parameters(search, node, 0);
      empty_stack(search);
    }
  }
  for (size_t k = 0; k < network->nodes.count; k++) {
    if (network->nodes.at[k].within >= 0) {
      const bool has_tails = statement_of(network, &network->nodes.at[k])->distribution->log_tail;
      search->role = has_tails ? NODE_CENSORED : NODE_LATENT;
      visit(search, k);
    }
  }
}

static void find_unknowns_behind_steps(Network *network) {
  Graph *const g = network->unrolled.g;
  bool *const is_felt = heap_take(g->heap, g->nodes.count, sizeof(bool));
  for (const Stochastic *node = network->nodes.at; node < network->nodes.at + network->nodes.count;
       node++) {
    for (size_t k = 0; node->role != NODE_SIMULATED && k < parameter_length(network, node); k++) {
      is_felt[network->parameters.at[node->first_parameter + k].node] = true;
    }
  }
  for (int vertex = (int)g->nodes.count - 1; vertex > 0; vertex--) {
    const Node *const at = node_at(g, vertex);
    const size_t first = at->op == OP_PICK || at->op == OP_SELECT;
    for (size_t k = first; is_felt[vertex] && !operations[at->op].jumps && k < at->count; k++) {
      is_felt[operand_at(g, vertex, k)] = true;
    }
  }
  for (Stochastic *node = network->nodes.at; node < network->nodes.at + network->nodes.count;
       node++) {
    node->acts_by_steps = node->role == NODE_LATENT && node->length == 1 && node->within < 0 &&
                          statement_of(network, node)->distribution->support == SUPPORT_REAL &&
                          !is_felt[node_value(network, node, 0).node];
  }
  heap_free(g->heap, is_felt);
}

void order_network(Network *network, bool prior_only) {
  Graph *const g = network->unrolled.g;
  const size_t count = network->nodes.count;
  unsigned char *const progress = heap_take(g->heap, count + g->nodes.count, 1);
  Search search = {network, g, progress + count, {0}, NODE_LATENT};
  for (size_t k = 0; prior_only && k < count; k++) {
    NodeRole *const role = &network->nodes.at[k].role;
    *role = *role == NODE_OBSERVED ? NODE_IGNORED : NODE_SIMULATED;
  }
  if (!prior_only) {
    visit_likelihood(&search);
  }
  search.role = NODE_SIMULATED;
  for (size_t k = 0; k < count; k++) {
    if (network->nodes.at[k].role == NODE_SIMULATED) {
      visit(&search, k);
    }
  }
  heap_free(g->heap, progress);
  find_unknowns_behind_steps(network);
}
