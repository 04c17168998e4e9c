// What a model's density lacks to be normalised.
#include "models/graph/entry_points.h"
#include "models/graph/network/network.h"

// The constant to add to its logarithm. Fails if a prior is improper.
static SEXP omitted_constant(Heap *heap, SEXP spec) {
  const Network network = read_network(heap, spec);
  Graph *const g = network.unrolled.g;
  Substitution nothing = new_substitution(g, 0);
  double sum = 0;
  for (const Stochastic *node = network.nodes.at; node < network.nodes.at + network.nodes.count;
       node++) {
    const Distribution *const distribution = statement_of(&network, node)->distribution;
    if (node->role == NODE_SIMULATED || !(distribution->impropriety || distribution->omitted)) {
      continue;
    }
    const Mark mark = mark_temporaries(g);
    const Law law = law_of(&network, node, &nothing).law;
    const char *const problem =
        distribution->impropriety ? distribution->impropriety(g, law.parameters) : NULL;
    if (problem) {
      const Scope scope = node_scope(&network, node);
      fail_in(&scope, "`%s` %s, so the model has no marginal likelihood. Give `%s` a proper prior.",
              distribution->name, problem, node_name(&network, node).text);
    }
    if (distribution->omitted) {
      sum += distribution->omitted(g, law.parameters, node->role == NODE_LATENT);
    }
    release_temporaries(g, mark);
  }
  return Rf_ScalarReal(sum);
}

SEXP pdmp_omitted_constant(SEXP spec) {
  return with_heap(omitted_constant, spec);
}
