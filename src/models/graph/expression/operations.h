// The operations of expressions and tapes. Saved tapes hold these numbers, so a new operation goes
// at the end, and none changes its meaning.
#ifndef PDMP_MODELS_GRAPH_EXPRESSION_OPERATIONS_H
#define PDMP_MODELS_GRAPH_EXPRESSION_OPERATIONS_H

#include "random/generator.h"

typedef enum {
  // These five have any number of operands, and no functions in the table.
  OP_INPUT,
  OP_LINEAR,   // a constant, plus operands times constants
  OP_PRODUCTS, // the same with products of two operands; only tapes have it
  OP_MATRIX,   // several linear sums of the same operands; likewise
  OP_PICK,     // an index from 1, and then the options

  OP_MULTIPLY,
  OP_WEIGHT, // a b, but 0 where a is 0, whatever b is
  OP_DIVIDE, // a / b, but 0 where a is 0
  OP_RECIPROCAL,
  OP_SQRT,
  OP_POWER,
  OP_EXP,
  OP_LOG,
  OP_LOG1P,
  OP_LOG1MEXP, // log(1 - exp(a))
  OP_LOGISTIC,
  OP_SOFTPLUS,  // log(1 + exp(a))
  OP_LOG_GAMMA, // NaN unless a >= 0
  OP_DIGAMMA,
  OP_PHI, // the standard normal distribution function
  OP_LOG_PHI,
  OP_ABS,
  OP_MAX,
  OP_MIN,
  OP_SHIFT,  // max(a, b) with a derivative of 0, for a shift that cancels, as in log-sum-exp
  OP_SELECT, // b where a is not 0, and c where it is
  OP_LESS,   // comparisons give 1 or 0, and 0 for NaN
  OP_LESS_EQUAL,
  OP_EQUAL,
  OP_FLOOR,
  OP_REQUIRE, // 0 where a >= 0, and -Inf elsewhere and for NaN

  // Random, with no operand, one (the shape or the mean) or two (the trials and the chance).
  OP_RANDOM_UNIFORM,
  OP_RANDOM_NORMAL,
  OP_RANDOM_LOG_GAMMA,
  OP_RANDOM_POISSON,
  OP_RANDOM_BINOMIAL,

  OP_SIN,
  OP_COS,
  OP_TAN,
  OP_ARCSIN,
  OP_ARCCOS,
  OP_ARCTAN,
  OP_SINH,
  OP_COSH,
  OP_TANH,
  OP_ARCSINH,
  OP_ARCCOSH,
  OP_ARCTANH,

  // The logarithms of tails, as in distributions/incomplete.h.
  OP_GAMMA_BELOW,   // of x and the shape
  OP_GAMMA_ABOVE,   // likewise
  OP_BETA_BELOW,    // of logit(x) and both shapes
  OP_BETA_ABOVE,    // likewise
  OP_STUDENT_BELOW, // of t and the degrees of freedom

  // Of the log odds of the lower tail and then the parameters, as in distributions/quantiles.h.
  OP_NORMAL_QUANTILE,
  OP_STUDENT_QUANTILE,
  OP_GAMMA_LOG_QUANTILE,
  OP_BETA_LOGIT_QUANTILE,
  OP_POISSON_QUANTILE,
  OP_BINOMIAL_QUANTILE,
  OP_NEGATIVE_BINOMIAL_QUANTILE,

  OPERATION_COUNT
} Operation;

enum { MOST_OPERANDS = 3 };

typedef struct {
  double lower, upper;
} Range;

// None of these calls R, so they may run on threads. `at` holds the operands.
typedef struct {
  size_t arity;
  double (*value)(const double *at);                      // NULL for a random operation
  double (*draw)(Generator *generator, const double *at); // NULL for any other
  Range (*range)(const Range *at);                        // NULL for the whole line
  bool jumps;                                             // the value is not continuous
} OperationTable;

extern const OperationTable operations[OPERATION_COUNT];

#endif
