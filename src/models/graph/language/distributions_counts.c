// Counts whose tails are incomplete beta or gamma functions.
#include "models/graph/language/distribution_parts.h"

static Expr trials_log_kernel(Graph *g, Expr chance, Expr successes, Expr failures) {
  return plus(g, weighted_log(g, successes, chance), weighted_log(g, failures, complement(chance)));
}

// Along the linear predictor of a probit or complementary log-log link, or else the log odds.
static ScoringTerm trials_term(Graph *g, Expr chance, Expr trials, Expr x) {
  const Expr mean = times(g, trials, chance);
  Expr link;
  const bool is_probit = is_result_of(g, chance, OP_PHI, &link);
  if (is_probit || is_result_of(g, complement(chance), OP_EXP, &link)) {
    link = is_probit ? link : log_of(g, negated(link));
    const Expr log_slope = is_probit ? affine(square_of(g, link), -0.5, -LOG_ROOT_TWO_PI)
                                     : minus(g, link, exp_of(g, link));
    const Expr log_odds_slope =
        SUM(g, log_slope, negated(log_of(g, chance)), negated(log_of(g, complement(chance))));
    return (ScoringTerm){link, constant(1),
                         times(g, trials, exp_of(g, plus(g, log_odds_slope, log_slope))),
                         times(g, minus(g, mean, x), exp_of(g, log_odds_slope))};
  }
  return (ScoringTerm){logit_of(g, chance), constant(1), times(g, mean, complement(chance)),
                       minus(g, mean, x)};
}

static Expr binomial_validity(Graph *g, const Array *p) {
  return plus(g, require_probability(g, parameter(p, 0)), require_count(g, parameter(p, 1)));
}

static Expr binomial_log_density(Graph *g, const Array *p, const Expr *x) {
  return plus(g, log_choose_of(g, parameter(p, 1), *x),
              trials_log_kernel(g, parameter(p, 0), *x, count_left(g, parameter(p, 1), *x)));
}

static Expr binomial_log_tail(Graph *g, const Array *p, Expr x, bool upper) {
  return apply3(g, upper ? OP_BETA_BELOW : OP_BETA_ABOVE, logit_of(g, parameter(p, 0)),
                shifted(x, 1), minus(g, parameter(p, 1), x));
}

static Expr binomial_quantile(Graph *g, const Array *p, Expr log_tail, bool upper) {
  return apply3(g, OP_BINOMIAL_QUANTILE, log_odds_below(g, log_tail, upper), parameter(p, 0),
                parameter(p, 1));
}

static void binomial_draw(Graph *g, const Array *p, Expr *x) {
  *x = random_draw(g, OP_RANDOM_BINOMIAL, parameter(p, 1), parameter(p, 0));
}

static void binomial_typical(Graph *g, const Array *p, Expr *x) {
  *x = nearest_whole(g, times(g, parameter(p, 0), parameter(p, 1)));
}

static size_t binomial_scoring(Graph *g, const Array *p, const Expr *x, bool is_continuous_unknown,
                               ScoringTerm *terms) {
  (void)is_continuous_unknown;
  terms[0] = trials_term(g, parameter(p, 0), parameter(p, 1), *x);
  return 1;
}

static Expr bernoulli_validity(Graph *g, const Array *p) {
  return require_probability(g, parameter(p, 0));
}

static Expr bernoulli_log_density(Graph *g, const Array *p, const Expr *x) {
  return trials_log_kernel(g, parameter(p, 0), *x, complement(*x));
}

static Expr bernoulli_probability(Graph *g, const Array *p, const Expr *x) {
  return if_else(g, *x, parameter(p, 0), complement(parameter(p, 0)));
}

static Expr bernoulli_log_tail(Graph *g, const Array *p, Expr x, bool upper) {
  const Expr at_zero = upper ? parameter(p, 0) : complement(parameter(p, 0));
  const Expr elsewhere = upper ? less_than(g, x, constant(0)) : less_than(g, constant(0), x);
  return log_of(g, if_else(g, x, elsewhere, at_zero));
}

static Expr bernoulli_quantile(Graph *g, const Array *p, Expr log_tail, bool upper) {
  return apply3(g, OP_BINOMIAL_QUANTILE, log_odds_below(g, log_tail, upper), parameter(p, 0),
                constant(1));
}

static void bernoulli_draw(Graph *g, const Array *p, Expr *x) {
  *x = random_draw(g, OP_RANDOM_BINOMIAL, constant(1), parameter(p, 0));
}

static void bernoulli_typical(Graph *g, const Array *p, Expr *x) {
  *x = at_most(g, constant(0.5), parameter(p, 0));
}

static size_t bernoulli_scoring(Graph *g, const Array *p, const Expr *x, bool is_continuous_unknown,
                                ScoringTerm *terms) {
  (void)is_continuous_unknown;
  terms[0] = trials_term(g, parameter(p, 0), constant(1), *x);
  return 1;
}

static Expr poisson_validity(Graph *g, const Array *p) {
  return require_non_negative(g, parameter(p, 0));
}

static Expr poisson_log_density(Graph *g, const Array *p, const Expr *x) {
  return SUM(g, weighted_log(g, *x, parameter(p, 0)), negated(parameter(p, 0)),
             negated(log_factorial_of(g, *x)));
}

static Expr poisson_log_tail(Graph *g, const Array *p, Expr x, bool upper) {
  if (is_value(x, 0)) {
    return upper ? other_log_tail(g, negated(parameter(p, 0))) : negated(parameter(p, 0));
  }
  return apply2(g, upper ? OP_GAMMA_BELOW : OP_GAMMA_ABOVE, parameter(p, 0), shifted(x, 1));
}

static Expr poisson_quantile(Graph *g, const Array *p, Expr log_tail, bool upper) {
  return apply2(g, OP_POISSON_QUANTILE, log_odds_below(g, log_tail, upper), parameter(p, 0));
}

static void poisson_draw(Graph *g, const Array *p, Expr *x) {
  *x = random_draw(g, OP_RANDOM_POISSON, parameter(p, 0), constant(0));
}

static void poisson_typical(Graph *g, const Array *p, Expr *x) {
  *x = nearest_whole(g, parameter(p, 0));
}

static size_t poisson_scoring(Graph *g, const Array *p, const Expr *x, bool is_continuous_unknown,
                              ScoringTerm *terms) {
  (void)is_continuous_unknown;
  const Expr mean = parameter(p, 0);
  terms[0] = (ScoringTerm){log_of(g, mean), constant(1), mean, minus(g, mean, *x)};
  return 1;
}

// The parameters are the chance and the size. A size of 0 makes the count 0.
static Expr failures_per_success(Graph *g, const Array *p) {
  return over(g, complement(parameter(p, 0)), parameter(p, 0));
}

static Expr negative_binomial_validity(Graph *g, const Array *p) {
  return SUM(g, require_positive(g, parameter(p, 0)),
             require_non_negative(g, complement(parameter(p, 0))),
             require_non_negative(g, parameter(p, 1)));
}

static Expr negative_binomial_log_density(Graph *g, const Array *p, const Expr *x) {
  const Expr kernel = trials_log_kernel(g, parameter(p, 0), parameter(p, 1), *x);
  if (is_value(*x, 0)) {
    return kernel;
  }
  // At a count of 0 the two log gammas cancel, which they must also do for a size of 0.
  const Expr size = plus(g, parameter(p, 1), equal_to(g, *x, constant(0)));
  return SUM(g, kernel, log_rising_of(g, size, *x), negated(log_factorial_of(g, *x)));
}

static Expr negative_binomial_log_tail(Graph *g, const Array *p, Expr x, bool upper) {
  return apply3(g, upper ? OP_BETA_ABOVE : OP_BETA_BELOW, logit_of(g, parameter(p, 0)),
                parameter(p, 1), shifted(x, 1));
}

static Expr negative_binomial_quantile(Graph *g, const Array *p, Expr log_tail, bool upper) {
  return apply3(g, OP_NEGATIVE_BINOMIAL_QUANTILE, log_odds_below(g, log_tail, upper),
                parameter(p, 0), parameter(p, 1));
}

static void negative_binomial_draw(Graph *g, const Array *p, Expr *x) {
  const Expr mean =
      times(g, exp_of(g, log_gamma_noise(g, parameter(p, 1))), failures_per_success(g, p));
  *x = random_draw(g, OP_RANDOM_POISSON, mean, constant(0));
}

static void negative_binomial_typical(Graph *g, const Array *p, Expr *x) {
  *x = nearest_whole(g, times(g, parameter(p, 1), failures_per_success(g, p)));
}

static size_t negative_binomial_scoring(Graph *g, const Array *p, const Expr *x,
                                        bool is_continuous_unknown, ScoringTerm *terms) {
  (void)is_continuous_unknown;
  const Expr chance = parameter(p, 0);
  const Expr size = parameter(p, 1);
  const Expr weight = times(g, size, complement(chance));
  terms[0] = (ScoringTerm){minus(g, log_of(g, size), logit_of(g, chance)), constant(1), weight,
                           minus(g, weight, times(g, chance, *x))};
  // This is the information of a normal with the same variance.
  terms[1] = spread_term(g, size, scaled(square_of(g, complement(chance)), 0.5));
  return 2;
}

const Distribution count_distributions[] = {{.name = "dbin",
                                             .parameter_count = 2,
                                             .support = SUPPORT_INTEGER,
                                             .bounds = zero_to_trials,
                                             .validity = binomial_validity,
                                             .log_density = binomial_log_density,
                                             .log_tail = binomial_log_tail,
                                             .quantile = binomial_quantile,
                                             .draw = binomial_draw,
                                             .typical = binomial_typical,
                                             .scoring = binomial_scoring},
                                            {.name = "dbern",
                                             .parameter_count = 1,
                                             .support = SUPPORT_INTEGER,
                                             .bounds = zero_to_one,
                                             .validity = bernoulli_validity,
                                             .log_density = bernoulli_log_density,
                                             .probability = bernoulli_probability,
                                             .log_tail = bernoulli_log_tail,
                                             .quantile = bernoulli_quantile,
                                             .draw = bernoulli_draw,
                                             .typical = bernoulli_typical,
                                             .scoring = bernoulli_scoring},
                                            {.name = "dpois",
                                             .parameter_count = 1,
                                             .support = SUPPORT_INTEGER,
                                             .bounds = from_zero,
                                             .validity = poisson_validity,
                                             .log_density = poisson_log_density,
                                             .log_tail = poisson_log_tail,
                                             .quantile = poisson_quantile,
                                             .draw = poisson_draw,
                                             .typical = poisson_typical,
                                             .scoring = poisson_scoring},
                                            {.name = "dnegbin",
                                             .parameter_count = 2,
                                             .support = SUPPORT_INTEGER,
                                             .bounds = from_zero,
                                             .validity = negative_binomial_validity,
                                             .log_density = negative_binomial_log_density,
                                             .log_tail = negative_binomial_log_tail,
                                             .quantile = negative_binomial_quantile,
                                             .draw = negative_binomial_draw,
                                             .typical = negative_binomial_typical,
                                             .scoring = negative_binomial_scoring},
                                            {.name = NULL}};
