// The beta distribution and its relatives: the uniform, F and Dirichlet distributions.
#include "models/graph/language/distribution_parts.h"

static Expr logit_log_tail(Graph *g, Expr logit, Expr a, Expr b, bool upper) {
  return apply3(g, upper ? OP_BETA_ABOVE : OP_BETA_BELOW, logit, a, b);
}

static Expr logit_quantile(Graph *g, Expr log_tail, Expr a, Expr b, bool upper) {
  return apply3(g, OP_BETA_LOGIT_QUANTILE, log_odds_below(g, log_tail, upper), a, b);
}

// The normal with the mode and the curvature of a beta variable's logit.
static ScoringTerm logit_term(Graph *g, Expr residual, Expr a, Expr b) {
  return residual_term(residual, over(g, times(g, a, b), plus(g, a, b)));
}

static Expr beta_log_density(Graph *g, const Array *p, const Expr *x) {
  const Expr a = parameter(p, 0);
  const Expr b = parameter(p, 1);
  return SUM(g, weighted_log(g, shifted(a, -1), *x),
             weighted_log(g, shifted(b, -1), complement(*x)), negated(log_beta_of(g, a, b)));
}

static Expr beta_log_tail(Graph *g, const Array *p, Expr x, bool upper) {
  return logit_log_tail(g, logit_of(g, x), parameter(p, 0), parameter(p, 1), upper);
}

static Expr beta_quantile(Graph *g, const Array *p, Expr log_tail, bool upper) {
  return logistic_of(g, logit_quantile(g, log_tail, parameter(p, 0), parameter(p, 1), upper));
}

static void beta_draw(Graph *g, const Array *p, Expr *x) {
  *x = logistic_of(g, logit_beta_noise(g, parameter(p, 0), parameter(p, 1)));
}

static void beta_typical(Graph *g, const Array *p, Expr *x) {
  *x = over(g, parameter(p, 0), plus(g, parameter(p, 0), parameter(p, 1)));
}

static size_t beta_scoring(Graph *g, const Array *p, const Expr *x, bool is_continuous_unknown,
                           ScoringTerm *terms) {
  (void)is_continuous_unknown;
  const Expr a = parameter(p, 0);
  const Expr b = parameter(p, 1);
  terms[0] = logit_term(g, SUM(g, logit_of(g, *x), negated(log_of(g, a)), log_of(g, b)), a, b);
  terms[1] = spread_term(g, plus(g, a, b), constant(0.6));
  return 2;
}

static Expr uniform_width(Graph *g, const Array *p) {
  return minus(g, parameter(p, 1), parameter(p, 0));
}

static Expr uniform_point(Graph *g, const Array *p, Expr share) {
  return plus(g, parameter(p, 0), times(g, share, uniform_width(g, p)));
}

static void uniform_bounds(Graph *g, const Array *p, Expr *lower, Expr *upper) {
  (void)g;
  *lower = parameter(p, 0);
  *upper = parameter(p, 1);
}

static Expr uniform_validity(Graph *g, const Array *p) {
  return SUM(g, require_finite(parameter(p, 0)), require_finite(parameter(p, 1)),
             require_positive(g, uniform_width(g, p)));
}

static Expr uniform_log_density(Graph *g, const Array *p, const Expr *x) {
  (void)x;
  return negated(log_of(g, uniform_width(g, p)));
}

static Expr uniform_log_tail(Graph *g, const Array *p, Expr x, bool upper) {
  const Expr part = upper ? minus(g, parameter(p, 1), x) : minus(g, x, parameter(p, 0));
  return minus(g, log_of(g, part), log_of(g, uniform_width(g, p)));
}

static Expr uniform_quantile(Graph *g, const Array *p, Expr log_tail, bool upper) {
  const Expr share = exp_of(g, log_tail);
  return uniform_point(g, p, upper ? complement(share) : share);
}

static void uniform_draw(Graph *g, const Array *p, Expr *x) {
  *x = uniform_point(g, p, uniform_noise(g));
}

static void uniform_typical(Graph *g, const Array *p, Expr *x) {
  *x = uniform_point(g, p, constant(0.5));
}

static size_t uniform_scoring(Graph *g, const Array *p, const Expr *x, bool is_continuous_unknown,
                              ScoringTerm *terms) {
  if (!is_continuous_unknown) {
    return 0;
  }
  const Expr share = over(g, minus(g, *x, parameter(p, 0)), uniform_width(g, p));
  terms[0] = logit_term(g, logit_of(g, share), constant(1), constant(1));
  return 1;
}

// With degrees of freedom n and m, n x / m is the odds of a beta variable of half those shapes.
static Expr half_df(const Array *p, size_t place) {
  return scaled(parameter(p, place), 0.5);
}

static Expr f_ratio(Graph *g, const Array *p) {
  return over(g, parameter(p, 0), parameter(p, 1));
}

static Expr f_log_density(Graph *g, const Array *p, const Expr *x) {
  const Expr a = half_df(p, 0);
  const Expr b = half_df(p, 1);
  const Expr ratio = f_ratio(g, p);
  const Expr log_total = apply1(g, OP_LOG1P, times(g, ratio, *x));
  return SUM(g, times(g, a, log_of(g, ratio)), weighted_log(g, shifted(a, -1), *x),
             negated(times(g, plus(g, a, b), log_total)), negated(log_beta_of(g, a, b)));
}

static Expr f_log_tail(Graph *g, const Array *p, Expr x, bool upper) {
  const Expr logit = log_of(g, times(g, f_ratio(g, p), x));
  return logit_log_tail(g, logit, half_df(p, 0), half_df(p, 1), upper);
}

static Expr f_quantile(Graph *g, const Array *p, Expr log_tail, bool upper) {
  const Expr logit = logit_quantile(g, log_tail, half_df(p, 0), half_df(p, 1), upper);
  return over(g, exp_of(g, logit), f_ratio(g, p));
}

static void f_draw(Graph *g, const Array *p, Expr *x) {
  *x = over(g, exp_of(g, logit_beta_noise(g, half_df(p, 0), half_df(p, 1))), f_ratio(g, p));
}

static void f_typical(Graph *g, const Array *p, Expr *x) {
  (void)g;
  (void)p;
  *x = constant(1);
}

static size_t f_scoring(Graph *g, const Array *p, const Expr *x, bool is_continuous_unknown,
                        ScoringTerm *terms) {
  (void)is_continuous_unknown;
  terms[0] = logit_term(g, log_of(g, *x), half_df(p, 0), half_df(p, 1));
  terms[1] = spread_term(g, parameter(p, 0), constant(0.3));
  terms[2] = spread_term(g, parameter(p, 1), constant(0.3));
  return 3;
}

static const char *dirichlet_shape(const Array *p, Array *value) {
  *value = vector_array(NULL, p->length);
  return p->rank > 1 ? "needs a vector of shapes" : NULL;
}

// A shape that is the constant 0 makes its element 0, and the rest are Dirichlet.
static Expr dirichlet_validity(Graph *g, const Array *p) {
  Expr *terms = temporary_exprs(g, p->length + 1);
  bool has_mass = false;
  for (size_t k = 0; k < p->length; k++) {
    terms[k] = require_non_negative(g, p->at[k]);
    has_mass |= !is_value(p->at[k], 0);
  }
  terms[p->length] = require_true(has_mass);
  return sum_of(g, p->length + 1, terms);
}

static Expr dirichlet_log_density(Graph *g, const Array *p, const Expr *x) {
  Expr *terms = temporary_exprs(g, 2 * p->length + 1);
  size_t count = 0;
  for (size_t k = 0; k < p->length; k++) {
    const Expr shape = p->at[k];
    if (is_value(shape, 0)) {
      terms[count++] = require_non_negative(g, negated(x[k]));
    } else {
      terms[count++] = weighted_log(g, shifted(shape, -1), x[k]);
      terms[count++] = negated(log_gamma_of(g, shape));
    }
  }
  terms[count++] = log_gamma_of(g, sum_of(g, p->length, p->at));
  return sum_of(g, count, terms);
}

static void dirichlet_draw(Graph *g, const Array *p, Expr *x) {
  Expr *logs = temporary_exprs(g, p->length);
  size_t count = 0;
  for (size_t k = 0; k < p->length; k++) {
    if (!is_value(p->at[k], 0)) {
      logs[count++] = log_gamma_noise(g, p->at[k]);
    }
  }
  const Expr log_total = count > 0 ? log_total_of(g, count, logs) : constant(NAN);
  for (size_t k = 0; k < p->length; k++) {
    x[k] = is_value(p->at[k], 0) ? constant(0) : exp_of(g, minus(g, *logs++, log_total));
  }
}

static void dirichlet_typical(Graph *g, const Array *p, Expr *x) {
  const Expr total = sum_of(g, p->length, p->at);
  for (size_t k = 0; k < p->length; k++) {
    x[k] = over(g, p->at[k], total);
  }
}

static size_t dirichlet_scoring(Graph *g, const Array *p, const Expr *x, bool is_continuous_unknown,
                                ScoringTerm *terms) {
  (void)is_continuous_unknown;
  const Expr total = sum_of(g, p->length, p->at);
  size_t count = 0;
  for (size_t k = 0; k < p->length; k++) {
    const Expr shape = p->at[k];
    if (!is_value(shape, 0)) {
      const Expr residual = SUM(g, log_of(g, x[k]), negated(log_of(g, shape)), log_of(g, total));
      terms[count++] = residual_term(residual, shape);
    }
  }
  terms[count] = spread_term(g, total, constant(0.6 * fmax((double)count - 1, 0)));
  return count + 1;
}

const Distribution beta_distributions[] = {{.name = "dbeta",
                                            .parameter_count = 2,
                                            .support = SUPPORT_REAL,
                                            .bounds = zero_to_one,
                                            .validity = two_positives,
                                            .log_density = beta_log_density,
                                            .log_tail = beta_log_tail,
                                            .quantile = beta_quantile,
                                            .draw = beta_draw,
                                            .typical = beta_typical,
                                            .scoring = beta_scoring},
                                           {.name = "dunif",
                                            .parameter_count = 2,
                                            .support = SUPPORT_REAL,
                                            .bounds = uniform_bounds,
                                            .validity = uniform_validity,
                                            .log_density = uniform_log_density,
                                            .log_tail = uniform_log_tail,
                                            .quantile = uniform_quantile,
                                            .draw = uniform_draw,
                                            .typical = uniform_typical,
                                            .scoring = uniform_scoring},
                                           {.name = "df",
                                            .parameter_count = 2,
                                            .support = SUPPORT_REAL,
                                            .bounds = from_zero,
                                            .validity = two_positives,
                                            .log_density = f_log_density,
                                            .log_tail = f_log_tail,
                                            .quantile = f_quantile,
                                            .draw = f_draw,
                                            .typical = f_typical,
                                            .scoring = f_scoring},
                                           {.name = "ddirch",
                                            .parameter_count = 1,
                                            .support = SUPPORT_SIMPLEX,
                                            .shape = dirichlet_shape,
                                            .bounds = zero_to_one,
                                            .validity = dirichlet_validity,
                                            .log_density = dirichlet_log_density,
                                            .draw = dirichlet_draw,
                                            .typical = dirichlet_typical,
                                            .scoring = dirichlet_scoring},
                                           {.name = NULL}};
