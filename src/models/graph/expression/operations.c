#include "models/graph/expression/operations.h"

// The headers of the counts need a back end, though their draws use no vectors.
#include "simd/portable.h"

#include "distributions/incomplete.h"
#include "distributions/poisson.h"
#include "distributions/quantiles.h"
#include "models/graph/expression/ranges.h"

#define VALUE(name, formula)                                                                       \
  static double name##_value(const double *at) {                                                   \
    return formula;                                                                                \
  }

VALUE(multiply, at[0] * at[1])
VALUE(weight, at[0] == 0 ? 0 : at[0] * at[1])
VALUE(divide, at[0] == 0 ? 0 : at[0] / at[1])
VALUE(reciprocal, 1 / at[0])
VALUE(sqrt, sqrt(at[0]))
VALUE(power, pow(at[0], at[1]))
VALUE(exp, exp(at[0]))
VALUE(log, log(at[0]))
VALUE(log1p, log1p(at[0]))
VALUE(log1mexp, scalar_log1mexp(at[0]))
VALUE(logistic, scalar_logistic(at[0]))
VALUE(softplus, scalar_softplus(at[0]))
VALUE(log_gamma, scalar_log_gamma(at[0]))
VALUE(digamma, scalar_digamma(at[0]))
VALUE(phi, scalar_phi(at[0]))
VALUE(log_phi, scalar_log_phi(at[0]))
VALUE(abs, fabs(at[0]))
VALUE(max, at[0] > at[1] || isnan(at[0]) ? at[0] : at[1])
VALUE(min, at[0] < at[1] || isnan(at[0]) ? at[0] : at[1])
VALUE(select, at[0] != 0 ? at[1] : at[2])
VALUE(less, at[0] < at[1])
VALUE(less_equal, at[0] <= at[1])
VALUE(equal, at[0] == at[1])
VALUE(floor, floor(at[0]))
VALUE(require, at[0] >= 0 ? 0 : -INFINITY)
VALUE(sin, sin(at[0]))
VALUE(cos, cos(at[0]))
VALUE(tan, tan(at[0]))
VALUE(arcsin, asin(at[0]))
VALUE(arccos, acos(at[0]))
VALUE(arctan, atan(at[0]))
VALUE(sinh, sinh(at[0]))
VALUE(cosh, cosh(at[0]))
VALUE(tanh, tanh(at[0]))
VALUE(arcsinh, asinh(at[0]))
VALUE(arccosh, acosh(at[0]))
VALUE(arctanh, atanh(at[0]))
VALUE(gamma_below, gamma_log_tails(log(at[0]), at[1]).below)
VALUE(gamma_above, gamma_log_tails(log(at[0]), at[1]).above)
VALUE(beta_below, beta_log_tails(at[0], at[1], at[2]).below)
VALUE(beta_above, beta_log_tails(at[0], at[1], at[2]).above)
VALUE(student_below, student_log_below(at[0], at[1]))
VALUE(normal_quantile, normal_quantile_at(at[0]))
VALUE(student_quantile, student_quantile_at(at[0], at[1]))
VALUE(gamma_log_quantile, gamma_log_quantile_at(at[0], at[1]))
VALUE(beta_logit_quantile, beta_logit_quantile_at(at[0], at[1], at[2]))
VALUE(poisson_quantile, poisson_quantile_at(at[0], at[1]))
VALUE(binomial_quantile, binomial_quantile_at(at[0], at[1], at[2]))
VALUE(negative_binomial_quantile, negative_binomial_quantile_at(at[0], at[1], at[2]))

static double uniform_variate(Generator *generator, const double *at) {
  (void)at;
  return stream_uniform(&generator->stream);
}

static double normal_variate(Generator *generator, const double *at) {
  (void)at;
  return random_normal(generator);
}

static bool is_size(double x) {
  return x >= 0 && x < INFINITY;
}

static double log_gamma_variate(Generator *generator, const double *at) {
  return is_size(at[0]) ? random_log_gamma(generator, fabs(at[0])) : NAN;
}

static double poisson_variate(Generator *generator, const double *at) {
  return is_size(at[0]) ? random_poisson(generator, at[0]) : NAN;
}

static double binomial_variate(Generator *generator, const double *at) {
  if (!(is_size(at[0]) && at[0] == floor(at[0]) && at[1] >= 0 && at[1] <= 1)) {
    return NAN;
  }
  return random_binomial(generator, at[0], at[1]);
}

const OperationTable operations[OPERATION_COUNT] = {
    [OP_MULTIPLY] = {2, multiply_value, NULL, multiply_range, false},
    [OP_WEIGHT] = {2, weight_value, NULL, multiply_range, false},
    [OP_DIVIDE] = {2, divide_value, NULL, divide_range, false},
    [OP_RECIPROCAL] = {1, reciprocal_value, NULL, reciprocal_range, false},
    [OP_SQRT] = {1, sqrt_value, NULL, sqrt_range, false},
    [OP_POWER] = {2, power_value, NULL, power_range, false},
    [OP_EXP] = {1, exp_value, NULL, exp_range, false},
    [OP_LOG] = {1, log_value, NULL, log_range, false},
    [OP_LOG1P] = {1, log1p_value, NULL, log1p_range, false},
    [OP_LOG1MEXP] = {1, log1mexp_value, NULL, log1mexp_range, false},
    [OP_LOGISTIC] = {1, logistic_value, NULL, logistic_range, false},
    [OP_SOFTPLUS] = {1, softplus_value, NULL, softplus_range, false},
    [OP_LOG_GAMMA] = {1, log_gamma_value, NULL, NULL, false},
    [OP_DIGAMMA] = {1, digamma_value, NULL, NULL, false},
    [OP_PHI] = {1, phi_value, NULL, phi_range, false},
    [OP_LOG_PHI] = {1, log_phi_value, NULL, log_phi_range, false},
    [OP_ABS] = {1, abs_value, NULL, abs_range, false},
    [OP_MAX] = {2, max_value, NULL, max_range, false},
    [OP_MIN] = {2, min_value, NULL, min_range, false},
    [OP_SHIFT] = {2, max_value, NULL, max_range, false},
    [OP_SELECT] = {3, select_value, NULL, select_range, false},
    [OP_LESS] = {2, less_value, NULL, less_range, true},
    [OP_LESS_EQUAL] = {2, less_equal_value, NULL, less_equal_range, true},
    [OP_EQUAL] = {2, equal_value, NULL, equal_range, true},
    [OP_FLOOR] = {1, floor_value, NULL, floor_range, true},
    [OP_REQUIRE] = {1, require_value, NULL, require_range, false},
    [OP_RANDOM_UNIFORM] = {0, NULL, uniform_variate, unit_range, false},
    [OP_RANDOM_NORMAL] = {0, NULL, normal_variate, NULL, false},
    [OP_RANDOM_LOG_GAMMA] = {1, NULL, log_gamma_variate, NULL, false},
    [OP_RANDOM_POISSON] = {1, NULL, poisson_variate, non_negative_range, true},
    [OP_RANDOM_BINOMIAL] = {2, NULL, binomial_variate, non_negative_range, true},
    [OP_SIN] = {1, sin_value, NULL, signed_unit_range, false},
    [OP_COS] = {1, cos_value, NULL, signed_unit_range, false},
    [OP_TAN] = {1, tan_value, NULL, NULL, false},
    [OP_ARCSIN] = {1, arcsin_value, NULL, NULL, false},
    [OP_ARCCOS] = {1, arccos_value, NULL, non_negative_range, false},
    [OP_ARCTAN] = {1, arctan_value, NULL, NULL, false},
    [OP_SINH] = {1, sinh_value, NULL, NULL, false},
    [OP_COSH] = {1, cosh_value, NULL, non_negative_range, false},
    [OP_TANH] = {1, tanh_value, NULL, signed_unit_range, false},
    [OP_ARCSINH] = {1, arcsinh_value, NULL, NULL, false},
    [OP_ARCCOSH] = {1, arccosh_value, NULL, non_negative_range, false},
    [OP_ARCTANH] = {1, arctanh_value, NULL, NULL, false},
    [OP_GAMMA_BELOW] = {2, gamma_below_value, NULL, non_positive_range, false},
    [OP_GAMMA_ABOVE] = {2, gamma_above_value, NULL, non_positive_range, false},
    [OP_BETA_BELOW] = {3, beta_below_value, NULL, non_positive_range, false},
    [OP_BETA_ABOVE] = {3, beta_above_value, NULL, non_positive_range, false},
    [OP_STUDENT_BELOW] = {2, student_below_value, NULL, student_below_range, false},
    [OP_NORMAL_QUANTILE] = {1, normal_quantile_value, NULL, NULL, false},
    [OP_STUDENT_QUANTILE] = {2, student_quantile_value, NULL, NULL, false},
    [OP_GAMMA_LOG_QUANTILE] = {2, gamma_log_quantile_value, NULL, NULL, false},
    [OP_BETA_LOGIT_QUANTILE] = {3, beta_logit_quantile_value, NULL, NULL, false},
    [OP_POISSON_QUANTILE] = {2, poisson_quantile_value, NULL, non_negative_range, true},
    [OP_BINOMIAL_QUANTILE] = {3, binomial_quantile_value, NULL, non_negative_range, true},
    [OP_NEGATIVE_BINOMIAL_QUANTILE] = {3, negative_binomial_quantile_value, NULL,
                                       non_negative_range, true},
};
