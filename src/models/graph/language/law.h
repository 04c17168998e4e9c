// The law of one stochastic node: a distribution with its parameters and truncation.
#ifndef PDMP_MODELS_GRAPH_LANGUAGE_LAW_H
#define PDMP_MODELS_GRAPH_LANGUAGE_LAW_H

#include "models/graph/language/distribution.h"

// Closed, for whole numbers too. A side that is open is the constant -Inf or Inf.
typedef struct {
  Expr lower, upper;
} Limits;

static inline Limits no_limits(void) {
  return (Limits){constant(-INFINITY), constant(INFINITY)};
}

typedef struct {
  const Distribution *distribution;
  Array parameters[MOST_PARAMETERS];
  size_t length;     // of the value
  Limits truncation; // only a distribution with a `log_tail` has any
} Law;

// The bounds of the distribution, of its truncation and of `within`, all at once.
Limits law_limits(Graph *g, const Law *law, Limits within);

// 0 where the parameters are valid and x is in the support, and -Inf elsewhere. With constants it
// is a constant, and also checks whole numbers, sums and definiteness. It leaves out the test of x
// if that `is_inside` by construction.
Expr law_validity(Graph *g, const Law *law, const Expr *x, bool is_inside);

// With the normaliser of the truncation, and without law_validity().
Expr law_log_density(Graph *g, const Law *law, const Expr *x);

// The log probability of the limits `within`, precise in both tails. It needs a `log_tail`.
Expr law_log_chance(Graph *g, const Law *law, Limits within);

// A random and a central value, given that it lies `within` those limits. With any, the first
// needs a `log_tail`.
void law_draw(Graph *g, const Law *law, Limits within, Expr *x);
void law_typical(Graph *g, const Law *law, Limits within, Expr *x);

// For a continuous law: the number of coordinates that range over all real numbers.
size_t law_dimension(const Law *law);

// From those coordinates u to the value x. Returns the log Jacobian. A bound on one side gives
// x = lower + exp(u) or upper - exp(u), and two give lower + (upper - lower) logistic(u).
Expr law_constrain(Graph *g, const Law *law, Limits within, const Expr *u, Expr *x);

// The inverse, which is not finite outside the support.
void law_unconstrain(Graph *g, const Law *law, Limits within, const Expr *x, Expr *u);

#endif
