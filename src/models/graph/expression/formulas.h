// Short formulas that derivatives, functions and distributions share.
#ifndef PDMP_MODELS_GRAPH_EXPRESSION_FORMULAS_H
#define PDMP_MODELS_GRAPH_EXPRESSION_FORMULAS_H

#include "distributions/special.h"
#include "models/graph/expression/expression.h"

#define SUM(g, ...) sum_of(g, sizeof((Expr[]){__VA_ARGS__}) / sizeof(Expr), (Expr[]){__VA_ARGS__})

static inline Expr square_of(Graph *g, Expr a) {
  return times(g, a, a);
}

static inline Expr sqrt_of(Graph *g, Expr a) {
  return apply1(g, OP_SQRT, a);
}

static inline Expr reciprocal_of(Graph *g, Expr a) {
  return over(g, constant(1), a);
}

static inline Expr logistic_of(Graph *g, Expr a) {
  return apply1(g, OP_LOGISTIC, a);
}

static inline Expr log_logistic_of(Graph *g, Expr a) {
  return negated(apply1(g, OP_SOFTPLUS, negated(a)));
}

static inline Expr logit_of(Graph *g, Expr p) {
  const Expr log_p = log_of(g, p);
  return minus(g, log_p, log_of(g, complement(p)));
}

static inline Expr log_gamma_of(Graph *g, Expr a) {
  return apply1(g, OP_LOG_GAMMA, a);
}

static inline Expr log_factorial_of(Graph *g, Expr a) {
  return log_gamma_of(g, shifted(a, 1));
}

static inline Expr floor_of(Graph *g, Expr a) {
  return apply1(g, OP_FLOOR, a);
}

static inline Expr ceiling_of(Graph *g, Expr a) {
  return negated(floor_of(g, negated(a)));
}

// Halves go up.
static inline Expr nearest_whole(Graph *g, Expr a) {
  return floor_of(g, shifted(a, 0.5));
}

static inline Expr less_than(Graph *g, Expr a, Expr b) {
  return apply2(g, OP_LESS, a, b);
}

static inline Expr at_most(Graph *g, Expr a, Expr b) {
  return apply2(g, OP_LESS_EQUAL, a, b);
}

static inline Expr equal_to(Graph *g, Expr a, Expr b) {
  return apply2(g, OP_EQUAL, a, b);
}

static inline Expr if_else(Graph *g, Expr condition, Expr yes, Expr no) {
  return is_constant(condition) ? (condition.offset != 0 ? yes : no)
                                : apply3(g, OP_SELECT, condition, yes, no);
}

// These give one of the operands itself if the ranges decide.
Expr larger_of(Graph *g, Expr a, Expr b);
Expr smaller_of(Graph *g, Expr a, Expr b);
Expr clamped_to(Graph *g, Expr a, Expr lower, Expr upper);

// a b, but 0 where a is 0, as for a count times a log probability.
Expr weighted_by(Graph *g, Expr a, Expr b);

// 1 or -1, and 1 at 0.
Expr sign_of(Graph *g, Expr a);

Expr log_beta_of(Graph *g, Expr a, Expr b);

// log(gamma(a + k) / gamma(a)), also where a is so large that their difference is lost in rounding.
Expr log_rising_of(Graph *g, Expr a, Expr k);

// The log density at 0 of a standard t variable in so many dimensions.
Expr student_log_peak(Graph *g, Expr df, double dimension);
Expr student_log_density_of(Graph *g, Expr t_squared, Expr df, double dimension);

// Joins one or more terms in a balanced tree, which keeps the tape shallow.
Expr joined_in_pairs(Graph *g, Expr (*join)(Graph *, Expr, Expr), size_t count, const Expr *terms);

// log(sum(exp(terms))), of one or more.
Expr log_total_of(Graph *g, size_t count, const Expr *terms);

#endif
