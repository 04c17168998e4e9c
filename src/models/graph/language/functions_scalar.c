// Operators, and functions that work on each element.
#include "models/graph/expression/formulas.h"
#include "models/graph/language/function_tables.h"

static Expr is_zero(Graph *g, Expr a) {
  return equal_to(g, a, constant(0));
}

// A product with the reciprocal can fall just short of a whole number, as 49 * (1 / 49) does.
static Expr true_quotient(Graph *g, Expr a, Expr b) {
  return apply2(g, OP_DIVIDE, a, b);
}

#define FORMULA(name, formula)                                                                     \
  static Expr name##_formula(Graph *g, const Expr *a) {                                            \
    (void)g;                                                                                       \
    return formula;                                                                                \
  }

FORMULA(sum, plus(g, a[0], a[1]))
FORMULA(difference, minus(g, a[0], a[1]))
FORMULA(product, times(g, a[0], a[1]))
FORMULA(quotient, over(g, a[0], a[1]))
FORMULA(power, power(g, a[0], a[1]))
FORMULA(identity, a[0])
FORMULA(negation, negated(a[0]))
FORMULA(whole_quotient, floor_of(g, true_quotient(g, a[0], a[1])))
FORMULA(remainder, minus(g, a[0], times(g, a[1], whole_quotient_formula(g, a))))
FORMULA(greater, less_than(g, a[1], a[0]))
FORMULA(at_least, at_most(g, a[1], a[0]))
FORMULA(unequal, complement(equal_to(g, a[0], a[1])))
FORMULA(logical_not, is_zero(g, a[0]))
FORMULA(logical_and, times(g, complement(is_zero(g, a[0])), complement(is_zero(g, a[1]))))
FORMULA(logical_or, complement(times(g, is_zero(g, a[0]), is_zero(g, a[1]))))
FORMULA(ifelse, if_else(g, a[0], a[1], a[2]))
FORMULA(step, at_most(g, constant(0), a[0]))
FORMULA(pmax, larger_of(g, a[0], a[1]))
FORMULA(pmin, smaller_of(g, a[0], a[1]))
FORMULA(ceiling, ceiling_of(g, a[0]))
FORMULA(round, nearest_whole(g, a[0]))
FORMULA(trunc, if_else(g, less_than(g, a[0], constant(0)), ceiling_of(g, a[0]), floor_of(g, a[0])))
FORMULA(logit, logit_of(g, a[0]))
FORMULA(probit, apply1(g, OP_NORMAL_QUANTILE, logit_of(g, a[0])))
FORMULA(cloglog, log_of(g, negated(log_of(g, complement(a[0])))))
FORMULA(icloglog, complement(exp_of(g, negated(exp_of(g, a[0])))))
FORMULA(logfact, log_factorial_of(g, a[0]))

const Function scalar_functions[] = {{"+", 2, .of_scalars = sum_formula},
                                     {"-", 2, .of_scalars = difference_formula},
                                     {"*", 2, .of_scalars = product_formula},
                                     {"/", 2, .of_scalars = quotient_formula},
                                     {"^", 2, .of_scalars = power_formula},
                                     {"pow", 2, .of_scalars = power_formula},
                                     {"+", 1, .of_scalars = identity_formula},
                                     {"-", 1, .of_scalars = negation_formula},
                                     {"%/%", 2, .of_scalars = whole_quotient_formula},
                                     {"%%", 2, .of_scalars = remainder_formula},
                                     {"<", 2, .operation = OP_LESS},
                                     {"<=", 2, .operation = OP_LESS_EQUAL},
                                     {">", 2, .of_scalars = greater_formula},
                                     {">=", 2, .of_scalars = at_least_formula},
                                     {"==", 2, .operation = OP_EQUAL},
                                     {"equals", 2, .operation = OP_EQUAL},
                                     {"!=", 2, .of_scalars = unequal_formula},
                                     {"!", 1, .of_scalars = logical_not_formula},
                                     {"&&", 2, .of_scalars = logical_and_formula},
                                     {"||", 2, .of_scalars = logical_or_formula},
                                     {"ifelse", 3, .of_scalars = ifelse_formula},
                                     {"step", 1, .of_scalars = step_formula},
                                     {"pmax", 2, .of_scalars = pmax_formula},
                                     {"pmin", 2, .of_scalars = pmin_formula},
                                     {"floor", 1, .operation = OP_FLOOR},
                                     {"ceiling", 1, .of_scalars = ceiling_formula},
                                     {"round", 1, .of_scalars = round_formula},
                                     {"trunc", 1, .of_scalars = trunc_formula},
                                     {"logit", 1, .of_scalars = logit_formula},
                                     {"ilogit", 1, .operation = OP_LOGISTIC},
                                     {"probit", 1, .of_scalars = probit_formula},
                                     {"phi", 1, .operation = OP_PHI},
                                     {"cloglog", 1, .of_scalars = cloglog_formula},
                                     {"icloglog", 1, .of_scalars = icloglog_formula},
                                     {"loggam", 1, .operation = OP_LOG_GAMMA},
                                     {"logfact", 1, .of_scalars = logfact_formula},
                                     {"abs", 1, .operation = OP_ABS},
                                     {"exp", 1, .operation = OP_EXP},
                                     {"log", 1, .operation = OP_LOG},
                                     {"sqrt", 1, .operation = OP_SQRT},
                                     {"sin", 1, .operation = OP_SIN},
                                     {"cos", 1, .operation = OP_COS},
                                     {"tan", 1, .operation = OP_TAN},
                                     {"arcsin", 1, .operation = OP_ARCSIN},
                                     {"arccos", 1, .operation = OP_ARCCOS},
                                     {"arctan", 1, .operation = OP_ARCTAN},
                                     {"sinh", 1, .operation = OP_SINH},
                                     {"cosh", 1, .operation = OP_COSH},
                                     {"tanh", 1, .operation = OP_TANH},
                                     {"arcsinh", 1, .operation = OP_ARCSINH},
                                     {"arccosh", 1, .operation = OP_ARCCOSH},
                                     {"arctanh", 1, .operation = OP_ARCTANH},
                                     {.name = NULL}};
