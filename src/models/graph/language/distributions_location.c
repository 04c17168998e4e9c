// Distributions whose parameters are a location and a precision or rate.
#include "models/graph/language/distribution_parts.h"

static Expr location_validity(Graph *g, const Array *p) {
  return plus(g, require_finite(parameter(p, 0)), require_positive(g, parameter(p, 1)));
}

static void location_typical(Graph *g, const Array *p, Expr *x) {
  (void)g;
  *x = parameter(p, 0);
}

// All are symmetric, so an upper tail is the lower tail of the mirror image.
static Expr standardised(Graph *g, const Array *p, Expr x, Expr rate, bool mirrored) {
  return scaled(times(g, minus(g, x, parameter(p, 0)), rate), mirrored ? -1 : 1);
}

static Expr located(Graph *g, const Array *p, Expr z, Expr rate) {
  return plus(g, parameter(p, 0), over(g, z, rate));
}

static Expr root_precision(Graph *g, const Array *p) {
  return sqrt_of(g, parameter(p, 1));
}

static Expr normal_log_density(Graph *g, const Array *p, const Expr *x) {
  const Expr tau = parameter(p, 1);
  const Expr squared = square_of(g, minus(g, *x, parameter(p, 0)));
  return plus(g, affine(log_of(g, tau), 0.5, -LOG_ROOT_TWO_PI),
              scaled(times(g, tau, squared), -0.5));
}

static Expr normal_log_tail(Graph *g, const Array *p, Expr x, bool upper) {
  return apply1(g, OP_LOG_PHI, standardised(g, p, x, root_precision(g, p), upper));
}

static Expr normal_quantile(Graph *g, const Array *p, Expr log_tail, bool upper) {
  const Expr z = apply1(g, OP_NORMAL_QUANTILE, log_odds_below(g, log_tail, upper));
  return located(g, p, z, root_precision(g, p));
}

static void normal_draw(Graph *g, const Array *p, Expr *x) {
  *x = located(g, p, normal_noise(g), root_precision(g, p));
}

static size_t normal_scoring(Graph *g, const Array *p, const Expr *x, bool is_continuous_unknown,
                             ScoringTerm *terms) {
  (void)is_continuous_unknown;
  terms[0] = residual_term(minus(g, *x, parameter(p, 0)), parameter(p, 1));
  terms[1] = spread_term(g, parameter(p, 1), constant(0.5));
  return 2;
}

static Expr lognormal_log_density(Graph *g, const Array *p, const Expr *x) {
  if (is_value(*x, 0)) {
    return constant(-INFINITY);
  }
  const Expr log_x = log_of(g, *x);
  return minus(g, normal_log_density(g, p, &log_x), log_x);
}

static Expr lognormal_log_tail(Graph *g, const Array *p, Expr x, bool upper) {
  return normal_log_tail(g, p, log_of(g, x), upper);
}

static Expr lognormal_quantile(Graph *g, const Array *p, Expr log_tail, bool upper) {
  return exp_of(g, normal_quantile(g, p, log_tail, upper));
}

static void lognormal_draw(Graph *g, const Array *p, Expr *x) {
  normal_draw(g, p, x);
  *x = exp_of(g, *x);
}

static void lognormal_typical(Graph *g, const Array *p, Expr *x) {
  *x = exp_of(g, parameter(p, 0));
}

static size_t lognormal_scoring(Graph *g, const Array *p, const Expr *x, bool is_continuous_unknown,
                                ScoringTerm *terms) {
  const Expr log_x = log_of(g, *x);
  return normal_scoring(g, p, &log_x, is_continuous_unknown, terms);
}

static Expr student_validity(Graph *g, const Array *p) {
  return plus(g, location_validity(g, p), require_positive(g, parameter(p, 2)));
}

static Expr student_log_density(Graph *g, const Array *p, const Expr *x) {
  const Expr squared = times(g, parameter(p, 1), square_of(g, minus(g, *x, parameter(p, 0))));
  return plus(g, scaled(log_of(g, parameter(p, 1)), 0.5),
              student_log_density_of(g, squared, parameter(p, 2), 1));
}

static Expr student_log_tail(Graph *g, const Array *p, Expr x, bool upper) {
  return apply2(g, OP_STUDENT_BELOW, standardised(g, p, x, root_precision(g, p), upper),
                parameter(p, 2));
}

static Expr student_quantile(Graph *g, const Array *p, Expr log_tail, bool upper) {
  const Expr t =
      apply2(g, OP_STUDENT_QUANTILE, log_odds_below(g, log_tail, upper), parameter(p, 2));
  return located(g, p, t, root_precision(g, p));
}

static void student_draw(Graph *g, const Array *p, Expr *x) {
  const Expr z = normal_noise(g);
  *x = located(g, p, times(g, z, student_stretch(g, parameter(p, 2))), root_precision(g, p));
}

static size_t student_scoring(Graph *g, const Array *p, const Expr *x, bool is_continuous_unknown,
                              ScoringTerm *terms) {
  (void)is_continuous_unknown;
  const Expr tau = parameter(p, 1);
  const Expr df = parameter(p, 2);
  const Expr residual = minus(g, *x, parameter(p, 0));
  const Expr pull = over(g, shifted(df, 1), plus(g, df, times(g, tau, square_of(g, residual))));
  terms[0] = (ScoringTerm){residual, tau, over(g, shifted(df, 1), shifted(df, 3)),
                           times(g, pull, residual)};
  terms[1] = spread_term(g, tau, over(g, df, affine(df, 2, 6)));
  return 2;
}

// A residual whose slope levels off at the rate. `steepness` is that slope's rise at 0, per unit
// of the squared rate.
static ScoringTerm robust_term(Graph *g, const Array *p, Expr x, double steepness,
                               double information) {
  const Expr rate = parameter(p, 1);
  const Expr pull = apply1(g, OP_TANH, scaled(standardised(g, p, x, rate, false), steepness));
  return (ScoringTerm){minus(g, x, parameter(p, 0)), square_of(g, rate), constant(information),
                       over(g, pull, rate)};
}

static Expr logistic_log_density(Graph *g, const Array *p, const Expr *x) {
  const Expr z = standardised(g, p, *x, parameter(p, 1), false);
  return SUM(g, log_of(g, parameter(p, 1)), z, scaled(apply1(g, OP_SOFTPLUS, z), -2));
}

static Expr logistic_log_tail(Graph *g, const Array *p, Expr x, bool upper) {
  return log_logistic_of(g, standardised(g, p, x, parameter(p, 1), upper));
}

static Expr logistic_quantile(Graph *g, const Array *p, Expr log_tail, bool upper) {
  return located(g, p, log_odds_below(g, log_tail, upper), parameter(p, 1));
}

static void logistic_draw(Graph *g, const Array *p, Expr *x) {
  *x = logistic_quantile(g, p, log_of(g, uniform_noise(g)), false);
}

static size_t logistic_scoring(Graph *g, const Array *p, const Expr *x, bool is_continuous_unknown,
                               ScoringTerm *terms) {
  (void)is_continuous_unknown;
  terms[0] = robust_term(g, p, *x, 0.5, 1.0 / 3);
  terms[1] = spread_term(g, parameter(p, 1), constant(1.43));
  return 2;
}

static Expr laplace_log_density(Graph *g, const Array *p, const Expr *x) {
  const Expr distance = apply1(g, OP_ABS, minus(g, *x, parameter(p, 0)));
  return minus(g, shifted(log_of(g, parameter(p, 1)), -LOG_OF_TWO),
               times(g, parameter(p, 1), distance));
}

static Expr laplace_log_tail(Graph *g, const Array *p, Expr x, bool upper) {
  const Expr z = standardised(g, p, x, parameter(p, 1), upper);
  const Expr beyond = affine(apply1(g, OP_ABS, z), -1, -LOG_OF_TWO);
  return if_else(g, less_than(g, z, constant(0)), beyond, other_log_tail(g, beyond));
}

static Expr laplace_quantile(Graph *g, const Array *p, Expr log_tail, bool upper) {
  const Expr near = shifted(log_tail, LOG_OF_TWO);
  const Expr far = affine(other_log_tail(g, log_tail), -1, -LOG_OF_TWO);
  const Expr z = if_else(g, less_than(g, near, constant(0)), near, far);
  return located(g, p, scaled(z, upper ? -1 : 1), parameter(p, 1));
}

static void laplace_draw(Graph *g, const Array *p, Expr *x) {
  *x = laplace_quantile(g, p, log_of(g, uniform_noise(g)), false);
}

static size_t laplace_scoring(Graph *g, const Array *p, const Expr *x, bool is_continuous_unknown,
                              ScoringTerm *terms) {
  (void)is_continuous_unknown;
  terms[0] = robust_term(g, p, *x, 1, 1);
  terms[1] = spread_term(g, parameter(p, 1), constant(1));
  return 2;
}

const Distribution location_distributions[] = {{.name = "dnorm",
                                                .parameter_count = 2,
                                                .support = SUPPORT_REAL,
                                                .bounds = unbounded,
                                                .validity = location_validity,
                                                .log_density = normal_log_density,
                                                .log_tail = normal_log_tail,
                                                .quantile = normal_quantile,
                                                .draw = normal_draw,
                                                .typical = location_typical,
                                                .scoring = normal_scoring},
                                               {.name = "dlnorm",
                                                .parameter_count = 2,
                                                .support = SUPPORT_REAL,
                                                .bounds = from_zero,
                                                .validity = location_validity,
                                                .log_density = lognormal_log_density,
                                                .log_tail = lognormal_log_tail,
                                                .quantile = lognormal_quantile,
                                                .draw = lognormal_draw,
                                                .typical = lognormal_typical,
                                                .scoring = lognormal_scoring},
                                               {.name = "dt",
                                                .parameter_count = 3,
                                                .support = SUPPORT_REAL,
                                                .bounds = unbounded,
                                                .validity = student_validity,
                                                .log_density = student_log_density,
                                                .log_tail = student_log_tail,
                                                .quantile = student_quantile,
                                                .draw = student_draw,
                                                .typical = location_typical,
                                                .scoring = student_scoring},
                                               {.name = "dlogis",
                                                .parameter_count = 2,
                                                .support = SUPPORT_REAL,
                                                .bounds = unbounded,
                                                .validity = location_validity,
                                                .log_density = logistic_log_density,
                                                .log_tail = logistic_log_tail,
                                                .quantile = logistic_quantile,
                                                .draw = logistic_draw,
                                                .typical = location_typical,
                                                .scoring = logistic_scoring},
                                               {.name = "ddexp",
                                                .parameter_count = 2,
                                                .support = SUPPORT_REAL,
                                                .bounds = unbounded,
                                                .validity = location_validity,
                                                .log_density = laplace_log_density,
                                                .log_tail = laplace_log_tail,
                                                .quantile = laplace_quantile,
                                                .draw = laplace_draw,
                                                .typical = location_typical,
                                                .scoring = laplace_scoring},
                                               {.name = NULL}};
