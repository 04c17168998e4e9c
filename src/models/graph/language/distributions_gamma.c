// The gamma distribution, and those of powers and other functions of a gamma variable.
#include "models/graph/language/distribution_parts.h"

// The next four functions are for the rate 1.
static Expr unit_log_tail(Graph *g, Expr shape, Expr x, bool upper) {
  if (is_value(shape, 1)) {
    return upper ? negated(x) : other_log_tail(g, negated(x));
  }
  return apply2(g, upper ? OP_GAMMA_ABOVE : OP_GAMMA_BELOW, x, shape);
}

static Expr exponential_point(Graph *g, Expr log_tail, bool upper) {
  return negated(upper ? log_tail : other_log_tail(g, log_tail));
}

static Expr unit_log_quantile(Graph *g, Expr shape, Expr log_tail, bool upper) {
  return apply2(g, OP_GAMMA_LOG_QUANTILE, log_odds_below(g, log_tail, upper), shape);
}

// `excess` is the logarithm of the variable over its mean.
static ScoringTerm unit_term(Graph *g, Expr shape, Expr excess, bool is_continuous_unknown) {
  const Expr score = is_continuous_unknown ? excess : shifted(exp_of(g, excess), -1);
  return (ScoringTerm){excess, shape, constant(1), score};
}

// The information in the logarithm of a shape falls from 1 to 1/2 as that grows.
static ScoringTerm shape_term(Graph *g, Expr shape) {
  return spread_term(g, shape, constant(0.6));
}

static Expr gamma_log_density(Graph *g, const Array *p, const Expr *x) {
  const Expr shape = parameter(p, 0);
  const Expr rate = parameter(p, 1);
  return SUM(g, times(g, shape, log_of(g, rate)), negated(log_gamma_of(g, shape)),
             weighted_log(g, shifted(shape, -1), *x), negated(times(g, rate, *x)));
}

static Expr gamma_log_tail(Graph *g, const Array *p, Expr x, bool upper) {
  return unit_log_tail(g, parameter(p, 0), times(g, parameter(p, 1), x), upper);
}

static Expr gamma_quantile(Graph *g, const Array *p, Expr log_tail, bool upper) {
  const Expr shape = parameter(p, 0);
  const Expr unit = is_value(shape, 1) ? exponential_point(g, log_tail, upper)
                                       : exp_of(g, unit_log_quantile(g, shape, log_tail, upper));
  return over(g, unit, parameter(p, 1));
}

static void gamma_draw(Graph *g, const Array *p, Expr *x) {
  *x = exp_of(g, minus(g, log_gamma_noise(g, parameter(p, 0)), log_of(g, parameter(p, 1))));
}

static void gamma_typical(Graph *g, const Array *p, Expr *x) {
  *x = over(g, parameter(p, 0), parameter(p, 1));
}

static size_t gamma_scoring(Graph *g, const Array *p, const Expr *x, bool is_continuous_unknown,
                            ScoringTerm *terms) {
  const Expr shape = parameter(p, 0);
  const Expr log_mean = minus(g, log_of(g, shape), log_of(g, parameter(p, 1)));
  if (is_continuous_unknown) {
    terms[0] = residual_term(minus(g, log_of(g, *x), log_mean), shape);
  } else {
    const Expr ratio = over(g, times(g, parameter(p, 1), *x), shape);
    terms[0] = (ScoringTerm){log_mean, shape, constant(1), complement(ratio)};
  }
  terms[1] = shape_term(g, shape);
  return 2;
}

// Defines a distribution of one parameter `a` as the gamma with that shape and rate.
#define GAMMA_CASE(name, shape, rate)                                                              \
  static const Array *name##_parameters(Expr a, Expr *at, Array *pair) {                           \
    at[0] = shape;                                                                                 \
    at[1] = rate;                                                                                  \
    pair[0] = vector_array(at, 1);                                                                 \
    pair[1] = vector_array(at + 1, 1);                                                             \
    return pair;                                                                                   \
  }                                                                                                \
  static Expr name##_log_density(Graph *g, const Array *p, const Expr *x) {                        \
    return gamma_log_density(g, AS_GAMMA(name), x);                                                \
  }                                                                                                \
  static Expr name##_log_tail(Graph *g, const Array *p, Expr x, bool upper) {                      \
    return gamma_log_tail(g, AS_GAMMA(name), x, upper);                                            \
  }                                                                                                \
  static Expr name##_quantile(Graph *g, const Array *p, Expr log_tail, bool upper) {               \
    return gamma_quantile(g, AS_GAMMA(name), log_tail, upper);                                     \
  }                                                                                                \
  static void name##_draw(Graph *g, const Array *p, Expr *x) {                                     \
    gamma_draw(g, AS_GAMMA(name), x);                                                              \
  }                                                                                                \
  static void name##_typical(Graph *g, const Array *p, Expr *x) {                                  \
    gamma_typical(g, AS_GAMMA(name), x);                                                           \
  }                                                                                                \
  static size_t name##_scoring(Graph *g, const Array *p, const Expr *x,                            \
                               bool is_continuous_unknown, ScoringTerm *terms) {                   \
    return gamma_scoring(g, AS_GAMMA(name), x, is_continuous_unknown, terms);                      \
  }

#define AS_GAMMA(name) name##_parameters(parameter(p, 0), (Expr[2]){{0}}, (Array[2]){{0}})

GAMMA_CASE(exponential, constant(1), a)
GAMMA_CASE(chi_squared, scaled(a, 0.5), constant(0.5))

// The parameters are r, lambda and b, and (lambda x)^b has the shape r.
static Expr generalised_unit(Graph *g, const Array *p, Expr x) {
  return power(g, times(g, parameter(p, 1), x), parameter(p, 2));
}

static Expr generalised_from_log(Graph *g, const Array *p, Expr log_unit) {
  return over(g, exp_of(g, over(g, log_unit, parameter(p, 2))), parameter(p, 1));
}

static Expr generalised_log_density(Graph *g, const Array *p, const Expr *x) {
  const Expr exponent = times(g, parameter(p, 0), parameter(p, 2));
  return SUM(g, log_of(g, parameter(p, 2)), times(g, exponent, log_of(g, parameter(p, 1))),
             negated(log_gamma_of(g, parameter(p, 0))), weighted_log(g, shifted(exponent, -1), *x),
             negated(generalised_unit(g, p, *x)));
}

static Expr generalised_log_tail(Graph *g, const Array *p, Expr x, bool upper) {
  return unit_log_tail(g, parameter(p, 0), generalised_unit(g, p, x), upper);
}

static Expr generalised_quantile(Graph *g, const Array *p, Expr log_tail, bool upper) {
  return generalised_from_log(g, p, unit_log_quantile(g, parameter(p, 0), log_tail, upper));
}

static void generalised_draw(Graph *g, const Array *p, Expr *x) {
  *x = generalised_from_log(g, p, log_gamma_noise(g, parameter(p, 0)));
}

static void generalised_typical(Graph *g, const Array *p, Expr *x) {
  *x = generalised_from_log(g, p, log_of(g, parameter(p, 0)));
}

static size_t generalised_scoring(Graph *g, const Array *p, const Expr *x,
                                  bool is_continuous_unknown, ScoringTerm *terms) {
  const Expr log_unit =
      times(g, parameter(p, 2), plus(g, log_of(g, parameter(p, 1)), log_of(g, *x)));
  terms[0] = unit_term(g, parameter(p, 0), minus(g, log_unit, log_of(g, parameter(p, 0))),
                       is_continuous_unknown);
  terms[1] = shape_term(g, parameter(p, 0));
  terms[2] = spread_term(g, parameter(p, 2), constant(1));
  return 3;
}

// The parameters are v and lambda, and lambda x^v is exponential.
static Expr weibull_hazard(Graph *g, const Array *p, Expr x) {
  return times(g, parameter(p, 1), power(g, x, parameter(p, 0)));
}

static Expr weibull_time(Graph *g, const Array *p, Expr hazard) {
  return power(g, over(g, hazard, parameter(p, 1)), reciprocal_of(g, parameter(p, 0)));
}

static Expr weibull_log_density(Graph *g, const Array *p, const Expr *x) {
  return SUM(g, log_of(g, parameter(p, 0)), log_of(g, parameter(p, 1)),
             weighted_log(g, shifted(parameter(p, 0), -1), *x), negated(weibull_hazard(g, p, *x)));
}

static Expr weibull_log_tail(Graph *g, const Array *p, Expr x, bool upper) {
  return unit_log_tail(g, constant(1), weibull_hazard(g, p, x), upper);
}

static Expr weibull_quantile(Graph *g, const Array *p, Expr log_tail, bool upper) {
  return weibull_time(g, p, exponential_point(g, log_tail, upper));
}

static void weibull_draw(Graph *g, const Array *p, Expr *x) {
  *x = weibull_quantile(g, p, log_of(g, uniform_noise(g)), true);
}

static void weibull_typical(Graph *g, const Array *p, Expr *x) {
  *x = weibull_time(g, p, constant(1));
}

static size_t weibull_scoring(Graph *g, const Array *p, const Expr *x, bool is_continuous_unknown,
                              ScoringTerm *terms) {
  const Expr log_hazard =
      plus(g, log_of(g, parameter(p, 1)), times(g, parameter(p, 0), log_of(g, *x)));
  terms[0] = unit_term(g, constant(1), log_hazard, is_continuous_unknown);
  terms[1] = spread_term(g, parameter(p, 0), constant(1));
  return 2;
}

// The parameters are alpha and c, and alpha log(x / c) is exponential.
static Expr pareto_hazard(Graph *g, const Array *p, Expr x) {
  return times(g, parameter(p, 0), minus(g, log_of(g, x), log_of(g, parameter(p, 1))));
}

static void pareto_bounds(Graph *g, const Array *p, Expr *lower, Expr *upper) {
  (void)g;
  *lower = parameter(p, 1);
  *upper = constant(INFINITY);
}

static Expr pareto_log_density(Graph *g, const Array *p, const Expr *x) {
  return SUM(g, log_of(g, parameter(p, 0)), negated(log_of(g, *x)),
             negated(pareto_hazard(g, p, *x)));
}

static Expr pareto_log_tail(Graph *g, const Array *p, Expr x, bool upper) {
  return unit_log_tail(g, constant(1), pareto_hazard(g, p, x), upper);
}

static Expr pareto_quantile(Graph *g, const Array *p, Expr log_tail, bool upper) {
  return times(g, parameter(p, 1),
               exp_of(g, over(g, exponential_point(g, log_tail, upper), parameter(p, 0))));
}

static void pareto_draw(Graph *g, const Array *p, Expr *x) {
  *x = pareto_quantile(g, p, log_of(g, uniform_noise(g)), true);
}

// Near the median for a large alpha, which overflows for a small one.
static void pareto_typical(Graph *g, const Array *p, Expr *x) {
  *x = times(g, parameter(p, 1), shifted(reciprocal_of(g, shifted(parameter(p, 0), 1)), 1));
}

const Distribution gamma_distributions[] = {{.name = "dgamma",
                                             .parameter_count = 2,
                                             .support = SUPPORT_REAL,
                                             .bounds = from_zero,
                                             .validity = two_positives,
                                             .log_density = gamma_log_density,
                                             .log_tail = gamma_log_tail,
                                             .quantile = gamma_quantile,
                                             .draw = gamma_draw,
                                             .typical = gamma_typical,
                                             .scoring = gamma_scoring},
                                            {.name = "dexp",
                                             .parameter_count = 1,
                                             .support = SUPPORT_REAL,
                                             .bounds = from_zero,
                                             .validity = one_positive,
                                             .log_density = exponential_log_density,
                                             .log_tail = exponential_log_tail,
                                             .quantile = exponential_quantile,
                                             .draw = exponential_draw,
                                             .typical = exponential_typical,
                                             .scoring = exponential_scoring},
                                            {.name = "dchisqr",
                                             .parameter_count = 1,
                                             .support = SUPPORT_REAL,
                                             .bounds = from_zero,
                                             .validity = one_positive,
                                             .log_density = chi_squared_log_density,
                                             .log_tail = chi_squared_log_tail,
                                             .quantile = chi_squared_quantile,
                                             .draw = chi_squared_draw,
                                             .typical = chi_squared_typical,
                                             .scoring = chi_squared_scoring},
                                            {.name = "dgen.gamma",
                                             .parameter_count = 3,
                                             .support = SUPPORT_REAL,
                                             .bounds = from_zero,
                                             .validity = three_positives,
                                             .log_density = generalised_log_density,
                                             .log_tail = generalised_log_tail,
                                             .quantile = generalised_quantile,
                                             .draw = generalised_draw,
                                             .typical = generalised_typical,
                                             .scoring = generalised_scoring},
                                            {.name = "dweib",
                                             .parameter_count = 2,
                                             .support = SUPPORT_REAL,
                                             .bounds = from_zero,
                                             .validity = two_positives,
                                             .log_density = weibull_log_density,
                                             .log_tail = weibull_log_tail,
                                             .quantile = weibull_quantile,
                                             .draw = weibull_draw,
                                             .typical = weibull_typical,
                                             .scoring = weibull_scoring},
                                            {.name = "dpar",
                                             .parameter_count = 2,
                                             .support = SUPPORT_REAL,
                                             .bounds = pareto_bounds,
                                             .validity = two_positives,
                                             .log_density = pareto_log_density,
                                             .log_tail = pareto_log_tail,
                                             .quantile = pareto_quantile,
                                             .draw = pareto_draw,
                                             .typical = pareto_typical},
                                            {.name = NULL}};
