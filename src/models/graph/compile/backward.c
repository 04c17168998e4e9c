#include "models/graph/compile/backward.h"

// The place of a draw among the unknown's values, from 0, given those of the ones before it.
static Expr draw_place(const Domains *domains, const Conditional *conditional, const Ints *scopes,
                       const Expr *places) {
  Graph *const g = domains->density->g;
  const size_t values = domain_size(domains, conditional->unknown);
  Expr index = constant(1);
  size_t size = 1;
  for (size_t k = 0; k < conditional->count; k++) {
    const int other = scopes->at[conditional->first + k];
    index = plus(g, index, scaled(places[other], (double)size));
    size *= domain_size(domains, other);
  }
  Expr *const running = temporary_exprs(g, size + values);
  Expr *const below = running + size;
  for (size_t value = 0; value < values; value++) {
    for (size_t entry = 0; entry < size; entry++) {
      const Expr share = conditional->shares[entry * values + value];
      running[entry] = value == 0 ? share : plus(g, running[entry], share);
    }
    below[value] = pick(g, index, size, running);
  }
  const Expr level = times(g, random_draw(g, OP_RANDOM_UNIFORM, index, index), below[values - 1]);
  for (size_t value = 0; value + 1 < values; value++) {
    below[value] = apply2(g, OP_LESS, below[value], level);
  }
  return sum_of(g, values - 1, below);
}

Substitution backward_draws(const Domains *domains, const Conditionals *conditionals,
                            const Ints *scopes) {
  Graph *const g = domains->density->g;
  const Coordinates *const unknowns = &domains->density->discrete;
  Substitution draws = new_substitution(g, ON_DISCRETE);
  Expr *const places = heap_take(g->heap, unknowns->count, sizeof(Expr));
  for (size_t k = conditionals->count; k-- > 0;) {
    const Mark mark = mark_temporaries(g);
    const int unknown = conditionals->at[k].unknown;
    const Doubles *const values = &domains->domains[unknown].values;
    const Expr place = places[unknown] = draw_place(domains, &conditionals->at[k], scopes, places);
    Expr *const options = temporary_exprs(g, values->count);
    for (size_t j = 0; j < values->count; j++) {
      options[j] = constant(values->at[j]);
    }
    const bool has_gaps = values->at[values->count - 1] - values->at[0] >= (double)values->count;
    bind_input(&draws, unknowns->at[unknown].input.node,
               has_gaps ? pick(g, shifted(place, 1), values->count, options)
                        : shifted(place, values->at[0]));
    release_temporaries(g, mark);
  }
  for (size_t k = 0; k < unknowns->count; k++) {
    if (domain_size(domains, (int)k) == 1) {
      bind_input(&draws, unknowns->at[k].input.node, constant(domains->domains[k].values.at[0]));
    }
  }
  return draws;
}
