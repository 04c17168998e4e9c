// Categories and their counts. Weights need not sum to 1.
#include "models/graph/language/distribution_parts.h"

static Expr total_weight(Graph *g, const Array *p) {
  return sum_of(g, p->length, p->at);
}

// The chance of each category, given that it is none of the earlier ones.
static const Expr *conditional_chances(Graph *g, const Array *p) {
  Expr *chances = temporary_exprs(g, p->length);
  Expr rest = constant(0);
  for (size_t k = p->length; k-- > 0;) {
    rest = plus(g, rest, p->at[k]);
    // Rounding could put the quotient above 1.
    chances[k] = smaller_of(g, apply2(g, OP_DIVIDE, p->at[k], rest), constant(1));
  }
  return chances;
}

// A term for each category that can occur.
static size_t category_terms(Graph *g, const Array *p, Expr trials, const Expr *counts,
                             ScoringTerm *terms) {
  const Expr total = total_weight(g, p);
  size_t count = 0;
  for (size_t k = 0; k < p->length; k++) {
    if (!is_value(p->at[k], 0)) {
      const Expr mean = times(g, trials, over(g, p->at[k], total));
      terms[count++] = (ScoringTerm){minus(g, log_of(g, p->at[k]), log_of(g, total)), constant(1),
                                     mean, minus(g, mean, counts[k])};
    }
  }
  return count;
}

static const char *categorical_shape(const Array *p, Array *value) {
  *value = vector_array(NULL, 1);
  return p->rank > 1 ? "needs a vector of weights" : NULL;
}

static void categorical_bounds(Graph *g, const Array *p, Expr *lower, Expr *upper) {
  (void)g;
  *lower = constant(1);
  *upper = constant((double)p->length);
}

static Expr categorical_validity(Graph *g, const Array *p) {
  Expr *terms = temporary_exprs(g, p->length + 1);
  for (size_t k = 0; k < p->length; k++) {
    terms[k] = require_non_negative(g, p->at[k]);
  }
  terms[p->length] = require_positive(g, total_weight(g, p));
  return sum_of(g, p->length + 1, terms);
}

static Expr categorical_log_density(Graph *g, const Array *p, const Expr *x) {
  return minus(g, log_of(g, pick(g, *x, p->length, p->at)), log_of(g, total_weight(g, p)));
}

static Expr categorical_probability(Graph *g, const Array *p, const Expr *x) {
  return over(g, pick(g, *x, p->length, p->at), total_weight(g, p));
}

static void categorical_draw(Graph *g, const Array *p, Expr *x) {
  const Expr total = total_weight(g, p);
  const Expr point = times(g, uniform_noise(g), total);
  Expr *passed = temporary_exprs(g, p->length);
  Expr below = constant(0);
  for (size_t k = 0; k < p->length; k++) {
    passed[k] = at_most(g, below, point);
    below = plus(g, below, p->at[k]);
  }
  *x = if_else(g, less_than(g, constant(0), total), sum_of(g, p->length, passed), constant(NAN));
}

// The first of the likeliest.
static void categorical_typical(Graph *g, const Array *p, Expr *x) {
  Expr best = p->at[0];
  *x = constant(1);
  for (size_t k = 1; k < p->length; k++) {
    *x = if_else(g, less_than(g, best, p->at[k]), constant((double)k + 1), *x);
    best = larger_of(g, best, p->at[k]);
  }
}

static size_t categorical_scoring(Graph *g, const Array *p, const Expr *x,
                                  bool is_continuous_unknown, ScoringTerm *terms) {
  (void)is_continuous_unknown;
  Expr *counts = temporary_exprs(g, p->length);
  for (size_t k = 0; k < p->length; k++) {
    counts[k] = equal_to(g, *x, constant((double)k + 1));
  }
  return category_terms(g, p, constant(1), counts, terms);
}

static const char *multinomial_shape(const Array *p, Array *value) {
  *value = vector_array(NULL, p->length);
  return p->rank > 1 || p[1].length != 1 ? "needs a vector of weights and one number of trials"
                                         : NULL;
}

static Expr multinomial_validity(Graph *g, const Array *p) {
  return plus(g, categorical_validity(g, p), require_count(g, parameter(p, 1)));
}

static Expr multinomial_log_density(Graph *g, const Array *p, const Expr *x) {
  Expr *terms = temporary_exprs(g, 2 * p->length + 2);
  size_t count = 0;
  for (size_t k = 0; k < p->length; k++) {
    terms[count++] = weighted_log(g, x[k], p->at[k]);
    terms[count++] = negated(log_factorial_of(g, x[k]));
  }
  terms[count++] = log_factorial_of(g, parameter(p, 1));
  terms[count++] = negated(weighted_log(g, parameter(p, 1), total_weight(g, p)));
  return sum_of(g, count, terms);
}

// Each category takes a binomial share of the trials that are left, or the mean of that.
static void share_trials(Graph *g, const Array *p, bool at_random, Expr *x) {
  const Expr *chances = conditional_chances(g, p);
  Expr left = parameter(p, 1);
  for (size_t k = 0; k + 1 < p->length; k++) {
    x[k] = at_random ? random_draw(g, OP_RANDOM_BINOMIAL, left, chances[k])
                     : nearest_whole(g, times(g, left, chances[k]));
    left = minus(g, left, x[k]);
  }
  x[p->length - 1] = left;
}

static void multinomial_draw(Graph *g, const Array *p, Expr *x) {
  share_trials(g, p, true, x);
}

static void multinomial_typical(Graph *g, const Array *p, Expr *x) {
  share_trials(g, p, false, x);
}

static size_t multinomial_scoring(Graph *g, const Array *p, const Expr *x,
                                  bool is_continuous_unknown, ScoringTerm *terms) {
  (void)is_continuous_unknown;
  return category_terms(g, p, parameter(p, 1), x, terms);
}

// The value is the number of cutpoints, the second parameter, that lie below the first.
static const char *interval_shape(const Array *p, Array *value) {
  *value = vector_array(NULL, 1);
  return p->length != 1 || p[1].rank > 1 ? "needs one number and a vector of cutpoints" : NULL;
}

static void interval_bounds(Graph *g, const Array *p, Expr *lower, Expr *upper) {
  (void)g;
  *lower = constant(0);
  *upper = constant((double)p[1].length);
}

static Expr interval_validity(Graph *g, const Array *p) {
  const Array *cuts = p + 1;
  Expr *terms = temporary_exprs(g, cuts->length);
  size_t count = 0;
  for (size_t k = 1; k < cuts->length; k++) {
    terms[count++] = apply1(g, OP_REQUIRE, shifted(at_most(g, cuts->at[k - 1], cuts->at[k]), -1));
  }
  return sum_of(g, count, terms);
}

static void interval_typical(Graph *g, const Array *p, Expr *x) {
  Expr *passed = temporary_exprs(g, p[1].length);
  for (size_t k = 0; k < p[1].length; k++) {
    passed[k] = less_than(g, p[1].at[k], parameter(p, 0));
  }
  *x = sum_of(g, p[1].length, passed);
}

static Expr interval_probability(Graph *g, const Array *p, const Expr *x) {
  Expr place;
  interval_typical(g, p, &place);
  return equal_to(g, place, *x);
}

static Expr interval_log_density(Graph *g, const Array *p, const Expr *x) {
  return apply1(g, OP_REQUIRE, shifted(interval_probability(g, p, x), -1));
}

const Distribution category_distributions[] = {{.name = "dcat",
                                                .parameter_count = 1,
                                                .support = SUPPORT_CATEGORY,
                                                .shape = categorical_shape,
                                                .bounds = categorical_bounds,
                                                .validity = categorical_validity,
                                                .log_density = categorical_log_density,
                                                .probability = categorical_probability,
                                                .draw = categorical_draw,
                                                .typical = categorical_typical,
                                                .scoring = categorical_scoring},
                                               {.name = "dmulti",
                                                .parameter_count = 2,
                                                .support = SUPPORT_COUNTS,
                                                .shape = multinomial_shape,
                                                .bounds = zero_to_trials,
                                                .validity = multinomial_validity,
                                                .log_density = multinomial_log_density,
                                                .draw = multinomial_draw,
                                                .typical = multinomial_typical,
                                                .scoring = multinomial_scoring},
                                               {.name = "dinterval",
                                                .parameter_count = 2,
                                                .support = SUPPORT_CATEGORY,
                                                .shape = interval_shape,
                                                .bounds = interval_bounds,
                                                .validity = interval_validity,
                                                .log_density = interval_log_density,
                                                .probability = interval_probability,
                                                .draw = interval_typical,
                                                .typical = interval_typical},
                                               {.name = NULL}};
