// A model as a Bayesian network: its stochastic nodes with their laws, each after its parents.
#ifndef PDMP_MODELS_GRAPH_NETWORK_NETWORK_H
#define PDMP_MODELS_GRAPH_NETWORK_NETWORK_H

#include "models/graph/expression/substitute.h"
#include "models/graph/language/law.h"
#include "models/graph/network/unroll.h"

typedef enum {
  NODE_SIMULATED, // it has no observed descendant, so it leaves the density
  NODE_LATENT,    // it has unknown elements that the density depends on
  NODE_OBSERVED,
  NODE_CENSORED, // all that is observed of it is an interval, so it is integrated out
  NODE_INTERVAL, // an observed dinterval, which has become the `within` of its first parameter
  NODE_IGNORED   // observed, but only the prior is wanted
} NodeRole;

typedef struct {
  int instance;
  uint32_t first_element, length; // among those of the unrolling
  uint32_t first_parameter;       // then come the limits of a truncation
  int first_shape;                // of its parameters, or -1 if all are scalars
  int within;                     // the place of its known limits, or -1
  int interval;                   // the last node that gave those
  NodeRole role;
  // A continuous scalar that reaches the density only through steps, as in round(x), is moved as a
  // discrete one is, since no gradient shows its effect.
  bool acts_by_steps;
} Stochastic;

typedef struct {
  Unrolling unrolled;
  LIST(Stochastic) nodes;
  Exprs parameters;
  LIST(Array) shapes;
  LIST(Limits) withins;
  Ints order;
} Network;

// `spec` is that of read_statements(), with `most_nodes` and `prior_only`.
Network read_network(Heap *heap, SEXP spec);

// Gives the nodes their roles and their `order`.
void order_network(Network *network, bool prior_only);

static inline const Statement *statement_of(const Network *network, const Stochastic *node) {
  const Unrolling *const u = &network->unrolled;
  return &u->program.statements[u->instances.at[node->instance].statement];
}

static inline const Variable *variable_of(const Network *network, const Stochastic *node) {
  return target_of(&network->unrolled, statement_of(network, node));
}

static inline size_t element_of(const Network *network, const Stochastic *node, size_t k) {
  return (size_t)network->unrolled.elements.at[node->first_element + k];
}

// Data, or an input.
static inline Expr node_value(const Network *network, const Stochastic *node, size_t k) {
  return variable_of(network, node)->elements[element_of(network, node, k)].value;
}

static inline Name node_name(const Network *network, const Stochastic *node) {
  return element_name(variable_of(network, node), element_of(network, node, 0));
}

static inline Scope node_scope(const Network *network, const Stochastic *node) {
  return scope_of(&network->unrolled, &network->unrolled.instances.at[node->instance]);
}

// The number of a node's elements in `parameters`.
size_t parameter_length(const Network *network, const Stochastic *node);

// A node with the unknowns that it depends on replaced, in temporary memory. `x` is its value.
typedef struct {
  Law law;
  Limits within;
  Expr *x;
} NodeLaw;

// Leaves the node's own unknown elements as they are.
NodeLaw law_of(const Network *network, const Stochastic *node, Substitution *parents);

// Binds those to the elements of `x`.
void bind_node(const Network *network, const Stochastic *node, const Expr *x, Substitution *s);

#endif
