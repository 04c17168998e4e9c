// Starting values. Each node takes the user's, or else a central value given its parents. Draws
// from a vague prior would be useless: those of dgamma(0.001, 0.001) are mostly 0.
#include "models/graph/compile/parts.h"

typedef struct {
  const Network *network;
  Graph *g;
  Exprs given, values, coordinates, discrete;
  Ints variables, places;
  const Expr *fallbacks;
  Expr noise, cap;
} Start;

static Expr any_input(Graph *g) {
  return new_input(g, ON_CONTINUOUS, 0, (Range){-INFINITY, INFINITY});
}

static Expr finite_or(Graph *g, Expr a, Expr otherwise) {
  return apply3(g, OP_SELECT, apply2(g, OP_LESS, apply1(g, OP_ABS, a), constant(INFINITY)), a,
                otherwise);
}

static void start_continuous(Start *s, const Stochastic *node, const NodeLaw *at,
                             const Expr *given) {
  Graph *const g = s->g;
  const size_t count = law_dimension(&at->law);
  Expr *const u = temporary_exprs(g, 2 * count);
  const Limits limits = law_limits(g, &at->law, at->within);
  const bool is_one_sided = is_value(limits.lower, -INFINITY) != is_value(limits.upper, INFINITY);
  Expr *const from_user = u + count;
  law_unconstrain(g, &at->law, at->within, at->x, u);
  law_unconstrain(g, &at->law, at->within, given, from_user);
  for (size_t k = 0; k < count; k++) {
    if (is_constant(node_value(s->network, node, k))) {
      u[k] = given[k];
      continue;
    }
    const Expr noise = times(g, s->noise, random_draw(g, OP_RANDOM_NORMAL, s->noise, s->noise));
    const Expr capped = apply2(g, OP_MAX, negated(s->cap), apply2(g, OP_MIN, s->cap, u[k]));
    const Expr own = plus(g, finite_or(g, is_one_sided ? capped : u[k], constant(0)), noise);
    Exprs *const list = node->acts_by_steps ? &s->discrete : &s->coordinates;
    u[k] = finite_or(g, from_user[k],
                     node->acts_by_steps ? own : finite_or(g, s->fallbacks[list->count], own));
    PUSH(g->heap, *list, u[k]);
  }
  law_constrain(g, &at->law, at->within, u, at->x);
}

static void start_node(Start *s, const Stochastic *node, Substitution *parents) {
  Graph *const g = s->g;
  const NodeLaw at = law_of(s->network, node, parents);
  Expr *const given = temporary_exprs(g, node->length);
  for (size_t k = 0; k < node->length; k++) {
    given[k] = is_constant(at.x[k]) ? at.x[k] : any_input(g);
  }
  law_typical(g, &at.law, at.within, at.x);
  if (is_discrete(at.law.distribution)) {
    for (size_t k = 0; k < node->length; k++) {
      at.x[k] = finite_or(g, apply1(g, OP_FLOOR, given[k]), at.x[k]);
      if (k + (at.law.distribution->support == SUPPORT_COUNTS) < node->length) {
        PUSH(g->heap, s->discrete, at.x[k]);
      }
    }
  } else {
    start_continuous(s, node, &at, given);
  }
  for (size_t k = 0; k < node->length; k++) {
    if (!is_constant(given[k])) {
      PUSH(g->heap, s->given, given[k]);
      PUSH(g->heap, s->values, at.x[k]);
      PUSH(g->heap, s->variables, (int)statement_of(s->network, node)->target.index + 1);
      PUSH(g->heap, s->places, (int)element_of(s->network, node, k) + 1);
    }
  }
  bind_node(s->network, node, at.x, parents);
}

void write_start(const JointDensity *density, const Marginal *marginal, SEXP result) {
  Graph *const g = density->g;
  const Network *const network = density->network;
  const size_t dim = density->continuous.count;
  Expr *const fallbacks = heap_take(g->heap, dim, sizeof(Expr));
  for (size_t k = 0; k < dim; k++) {
    fallbacks[k] = any_input(g);
  }
  Start s = {.network = network, .g = g, .fallbacks = fallbacks, .noise = any_input(g)};
  s.cap = any_input(g);
  RESERVE(g->heap, s.discrete, density->discrete.count);
  Substitution parents = new_substitution(g, ON_ANYTHING);
  for (size_t k = 0; k < network->order.count; k++) {
    if (network->nodes.at[network->order.at[k]].role == NODE_LATENT) {
      const Mark mark = mark_temporaries(g);
      start_node(&s, &network->nodes.at[network->order.at[k]], &parents);
      release_temporaries(g, mark);
    }
  }
  SEXP latent = add_field(result, "latent", new_fields(2));
  add_field(latent, "variable", ints_to_r(s.variables.at, s.variables.count));
  add_field(latent, "place", ints_to_r(s.places.at, s.places.count));
  for (size_t k = 0; k < dim; k++) {
    PUSH(g->heap, s.given, fallbacks[k]);
  }
  PUSH(g->heap, s.given, s.noise);
  PUSH(g->heap, s.given, s.cap);
  EXTEND(g->heap, s.coordinates, dim);
  for (size_t k = 0; k < marginal->moved.count; k++) {
    PUSH(g->heap, s.coordinates, s.discrete.at[marginal->moved.at[k]]);
  }
  for (size_t k = 0; k < s.values.count; k++) {
    PUSH(g->heap, s.coordinates, s.values.at[k]);
  }
  TapeWriter tape = begin_tape(g, 0, s.given.count, s.given.at);
  add_section(&tape, "start", s.coordinates.count, s.coordinates.at);
  end_tape(&tape, result, "start_tape");
  heap_free(g->heap, parents.known.at);
}
