#include "models/graph/expression/partials.h"

#include "models/graph/expression/formulas.h"

// a / b, but 0 where a is 0.
static Expr quotient(Graph *g, Expr a, Expr b) {
  if (is_value(a, 0)) {
    return a;
  }
  const Range divisor = range_of(g, b);
  return is_constant(a) || divisor.lower > 0 || divisor.upper < 0 ? over(g, a, b)
                                                                  : apply2(g, OP_DIVIDE, a, b);
}

// For positive operands whose derivatives have no closed form. The relative step balances rounding
// against curvature, and leaves an error of about 1e-9.
static Expr central_difference(Graph *g, Operation op, const Expr *at, size_t which) {
  const double step = 1e-5;
  const size_t arity = operations[op].arity;
  Expr sides[2];
  for (size_t side = 0; side < 2; side++) {
    Expr moved[MOST_OPERANDS] = {{0, 0, 0}};
    for (size_t k = 0; k < arity; k++) {
      moved[k] = k == which ? scaled(at[k], side ? 1 + step : 1 - step) : at[k];
    }
    sides[side] = arity == 1   ? apply1(g, op, moved[0])
                  : arity == 2 ? apply2(g, op, moved[0], moved[1])
                               : apply3(g, op, moved[0], moved[1], moved[2]);
  }
  return quotient(g, minus(g, sides[1], sides[0]), scaled(at[which], 2 * step));
}

static Expr normal_log_density(Graph *g, Expr z) {
  return affine(square_of(g, z), -0.5, -LOG_ROOT_TWO_PI);
}

// The log density that belongs to a tail or a quantile, at x on the operation's own scale.
static Expr log_density_for(Graph *g, Operation op, Expr x, const Expr *at) {
  switch (op) {
  case OP_GAMMA_BELOW:
  case OP_GAMMA_ABOVE:
    return SUM(g, weighted_by(g, shifted(at[1], -1), log_of(g, x)), negated(x),
               negated(log_gamma_of(g, at[1])));
  case OP_GAMMA_LOG_QUANTILE:
    return SUM(g, times(g, at[1], x), negated(exp_of(g, x)), negated(log_gamma_of(g, at[1])));
  case OP_BETA_BELOW:
  case OP_BETA_ABOVE:
  case OP_BETA_LOGIT_QUANTILE:
    return SUM(g, weighted_by(g, at[1], log_logistic_of(g, x)),
               weighted_by(g, at[2], log_logistic_of(g, negated(x))),
               negated(log_beta_of(g, at[1], at[2])));
  case OP_STUDENT_BELOW:
  case OP_STUDENT_QUANTILE:
    return student_log_density_of(g, square_of(g, x), at[1], 1);
  default:
    return normal_log_density(g, x);
  }
}

// An empty tail has no slope: it stands for a limit outside the support.
static Expr tail_partial(Graph *g, Operation op, const Expr *at, Expr result, size_t which) {
  const double sign = op == OP_GAMMA_ABOVE || op == OP_BETA_ABOVE ? -1 : 1;
  const Expr slope =
      which > 0 ? central_difference(g, op, at, which)
                : scaled(exp_of(g, minus(g, log_density_for(g, op, at[0], at), result)), sign);
  return weighted_by(g, less_than(g, constant(-INFINITY), result), slope);
}

static Expr quantile_partial(Graph *g, Operation op, const Expr *at, Expr result, size_t which) {
  if (which > 0) {
    return central_difference(g, op, at, which);
  }
  return exp_of(g, SUM(g, log_logistic_of(g, at[0]), log_logistic_of(g, negated(at[0])),
                       negated(log_density_for(g, op, result, at))));
}

// The derivatives that may be infinite or NaN, and are not quotients.
static Expr unbounded_partial(Graph *g, Operation op, const Expr *at, Expr result, size_t which) {
  const Expr a = at[0];
  switch (op) {
  case OP_RECIPROCAL:
    return negated(square_of(g, result));
  case OP_POWER:
    return which == 0 ? weighted_by(g, at[1], apply2(g, OP_DIVIDE, result, a))
                      : weighted_by(g, result, log_of(g, a));
  case OP_LOG1MEXP:
    return negated(exp_of(g, minus(g, a, result)));
  case OP_LOG_GAMMA:
    return apply1(g, OP_DIGAMMA, a);
  case OP_DIGAMMA:
    return central_difference(g, op, at, which);
  case OP_LOG_PHI:
    return exp_of(g, minus(g, normal_log_density(g, a), result));
  case OP_TAN:
    return shifted(square_of(g, result), 1);
  case OP_SINH:
    return apply1(g, OP_COSH, a);
  case OP_COSH:
    return apply1(g, OP_SINH, a);
  case OP_GAMMA_BELOW:
  case OP_GAMMA_ABOVE:
  case OP_BETA_BELOW:
  case OP_BETA_ABOVE:
  case OP_STUDENT_BELOW:
    return tail_partial(g, op, at, result, which);
  case OP_NORMAL_QUANTILE:
  case OP_STUDENT_QUANTILE:
  case OP_GAMMA_LOG_QUANTILE:
  case OP_BETA_LOGIT_QUANTILE:
    return quantile_partial(g, op, at, result, which);
  default:
    return constant(0);
  }
}

// At a tie the maximum follows the first operand and the minimum the second, so that a sorted pair
// keeps both.
static Expr extreme_partial(Graph *g, Operation op, const Expr *at, size_t which) {
  const Expr first_is_less = less_than(g, at[0], at[1]);
  return (op == OP_MIN) == (which == 0) ? first_is_less : complement(first_is_less);
}

Expr times_partial(Graph *g, Operation op, const Expr *at, Expr result, size_t which, Expr factor) {
  const Expr a = at[0];
  const Expr zero = constant(0);
  switch (op) {
  case OP_MULTIPLY:
    return times(g, factor, at[1 - which]);
  case OP_WEIGHT:
    return which == 0 ? weighted_by(g, factor, at[1]) : times(g, factor, a);
  case OP_DIVIDE:
    return which == 0 ? quotient(g, factor, at[1])
                      : negated(quotient(g, weighted_by(g, factor, result), at[1]));
  case OP_SQRT:
    return scaled(quotient(g, factor, result), 0.5);
  case OP_EXP:
    return times(g, factor, result);
  case OP_LOG:
    return quotient(g, factor, a);
  case OP_LOG1P:
    return quotient(g, factor, shifted(a, 1));
  case OP_LOGISTIC:
    return times(g, factor, times(g, result, complement(result)));
  case OP_SOFTPLUS:
    return times(g, factor, logistic_of(g, a));
  case OP_PHI:
    return times(g, factor, exp_of(g, normal_log_density(g, a)));
  case OP_ABS:
    return times(g, factor, sign_of(g, a));
  case OP_MAX:
  case OP_MIN:
    return weighted_by(g, extreme_partial(g, op, at, which), factor);
  case OP_SELECT:
    return which == 0 ? zero
                      : if_else(g, a, which == 1 ? factor : zero, which == 1 ? zero : factor);
  case OP_SIN:
    return times(g, factor, apply1(g, OP_COS, a));
  case OP_COS:
    return negated(times(g, factor, apply1(g, OP_SIN, a)));
  case OP_TANH:
    return times(g, factor, complement(square_of(g, result)));
  case OP_ARCSIN:
    return quotient(g, factor, sqrt_of(g, complement(square_of(g, a))));
  case OP_ARCCOS:
    return negated(quotient(g, factor, sqrt_of(g, complement(square_of(g, a)))));
  case OP_ARCTAN:
    return quotient(g, factor, shifted(square_of(g, a), 1));
  case OP_ARCSINH:
    return quotient(g, factor, sqrt_of(g, shifted(square_of(g, a), 1)));
  case OP_ARCCOSH:
    return quotient(g, factor, sqrt_of(g, shifted(square_of(g, a), -1)));
  case OP_ARCTANH:
    return quotient(g, factor, complement(square_of(g, a)));
  default:
    return weighted_by(g, factor, unbounded_partial(g, op, at, result, which));
  }
}
