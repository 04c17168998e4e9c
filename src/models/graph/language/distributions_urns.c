// The beta-binomial and the noncentral hypergeometric distribution. Their tails have no closed
// form, and are sums over the support.
#include "models/graph/language/distribution_parts.h"

// A support that may be longer gives NaN.
enum { LONGEST_SUPPORT = 100000 };

typedef struct {
  void (*bounds)(Graph *g, const Array *p, Expr *lower, Expr *upper);
  Expr (*log_weight)(Graph *g, const Array *p, Expr x);
} Urn;

// The probabilities of the whole numbers from `first` on, and the log of the weights' sum.
typedef struct {
  double first;
  size_t count;
  const Expr *chances;
  Expr log_total;
} Masses;

static Masses masses_of(Graph *g, Urn urn, const Array *p) {
  Expr lower;
  Expr upper;
  urn.bounds(g, p, &lower, &upper);
  const double first = fmax(0, ceil(range_of(g, lower).lower));
  const double span = floor(range_of(g, upper).upper) - first;
  const bool is_short = span >= 0 && span < LONGEST_SUPPORT;
  const size_t count = is_short ? (size_t)span + 1 : 0;
  Expr *terms = temporary_exprs(g, count);
  for (size_t k = 0; k < count; k++) {
    const Expr x = constant(first + (double)k);
    const Expr inside = times(g, at_most(g, lower, x), at_most(g, x, upper));
    terms[k] = if_else(g, inside, urn.log_weight(g, p, x), constant(-INFINITY));
  }
  const Expr log_total = is_short ? log_total_of(g, count, terms) : constant(NAN);
  for (size_t k = 0; k < count; k++) {
    terms[k] = exp_of(g, minus(g, terms[k], log_total));
  }
  return (Masses){first, count, terms, log_total};
}

static Expr summed_log_tail(Graph *g, Masses masses, Expr x, bool upper) {
  Expr *terms = temporary_exprs(g, masses.count);
  for (size_t k = 0; k < masses.count; k++) {
    const Expr is_above = less_than(g, x, constant(masses.first + (double)k));
    terms[k] = weighted_by(g, upper ? is_above : complement(is_above), masses.chances[k]);
  }
  return masses.count > 0 ? log_of(g, sum_of(g, masses.count, terms)) : constant(NAN);
}

// Counts the values that the tail passes, from its own end.
static Expr summed_quantile(Graph *g, Masses masses, Expr log_tail, bool upper) {
  if (masses.count == 0) {
    return constant(NAN);
  }
  const size_t last = masses.count - 1;
  const Expr wanted = scaled(exp_of(g, log_tail), upper ? 1 + 1e-11 : 1 - 1e-11);
  Expr *passed = temporary_exprs(g, last);
  Expr tail = constant(0);
  for (size_t k = 0; k < last; k++) {
    tail = plus(g, tail, masses.chances[upper ? last - k : k]);
    passed[k] = less_than(g, tail, wanted);
  }
  return affine(sum_of(g, last, passed), upper ? -1 : 1, masses.first + (upper ? (double)last : 0));
}

// The parameters are the two shapes and the trials.
static void beta_binomial_bounds(Graph *g, const Array *p, Expr *lower, Expr *upper) {
  zero_to_trials(g, p + 1, lower, upper);
}

static Expr beta_binomial_validity(Graph *g, const Array *p) {
  return plus(g, two_positives(g, p), require_count(g, parameter(p, 2)));
}

static Expr beta_binomial_log_weight(Graph *g, const Array *p, Expr x) {
  const Expr a = plus(g, parameter(p, 0), x);
  const Expr b = plus(g, parameter(p, 1), count_left(g, parameter(p, 2), x));
  return plus(g, log_choose_of(g, parameter(p, 2), x), log_beta_of(g, a, b));
}

static const Urn beta_binomial_urn = {beta_binomial_bounds, beta_binomial_log_weight};

static Expr beta_binomial_log_density(Graph *g, const Array *p, const Expr *x) {
  const Expr trials = parameter(p, 2);
  return SUM(g, log_choose_of(g, trials, *x), log_rising_of(g, parameter(p, 0), *x),
             log_rising_of(g, parameter(p, 1), minus(g, trials, *x)),
             negated(log_rising_of(g, plus(g, parameter(p, 0), parameter(p, 1)), trials)));
}

static Expr beta_binomial_log_tail(Graph *g, const Array *p, Expr x, bool upper) {
  return summed_log_tail(g, masses_of(g, beta_binomial_urn, p), x, upper);
}

static Expr beta_binomial_quantile(Graph *g, const Array *p, Expr log_tail, bool upper) {
  return summed_quantile(g, masses_of(g, beta_binomial_urn, p), log_tail, upper);
}

static void beta_binomial_draw(Graph *g, const Array *p, Expr *x) {
  *x = random_draw(g, OP_RANDOM_BINOMIAL, parameter(p, 2),
                   logistic_of(g, logit_beta_noise(g, parameter(p, 0), parameter(p, 1))));
}

static void beta_binomial_typical(Graph *g, const Array *p, Expr *x) {
  *x = nearest_whole(g, times(g, parameter(p, 2),
                              over(g, parameter(p, 0), plus(g, parameter(p, 0), parameter(p, 1)))));
}

// The binomial's terms, divided by the factor by which the variance exceeds the binomial's.
static size_t beta_binomial_scoring(Graph *g, const Array *p, const Expr *x,
                                    bool is_continuous_unknown, ScoringTerm *terms) {
  (void)is_continuous_unknown;
  const Expr total = plus(g, parameter(p, 0), parameter(p, 1));
  const Expr trials = parameter(p, 2);
  const Expr chance = over(g, parameter(p, 0), total);
  const Expr mean = times(g, trials, chance);
  const Expr share = over(g, shifted(total, 1), plus(g, total, larger_of(g, trials, constant(1))));
  terms[0] = (ScoringTerm){minus(g, log_of(g, parameter(p, 0)), log_of(g, parameter(p, 1))),
                           constant(1), times(g, share, times(g, mean, complement(chance))),
                           times(g, share, minus(g, mean, *x))};
  terms[1] = spread_term(g, total, scaled(square_of(g, complement(share)), 0.5));
  return 2;
}

// The parameters are the sizes n1 and n2 of two groups, the number m1 drawn from both, and the odds
// ratio psi. The value is the number drawn from the first.
static void hypergeometric_bounds(Graph *g, const Array *p, Expr *lower, Expr *upper) {
  *lower = count_left(g, parameter(p, 2), parameter(p, 1));
  *upper = smaller_of(g, parameter(p, 0), parameter(p, 2));
}

static Expr hypergeometric_validity(Graph *g, const Array *p) {
  const Expr spare = minus(g, plus(g, parameter(p, 0), parameter(p, 1)), parameter(p, 2));
  return SUM(g, require_count(g, parameter(p, 0)), require_count(g, parameter(p, 1)),
             require_count(g, parameter(p, 2)), require_non_negative(g, spare),
             require_positive(g, parameter(p, 3)));
}

static Expr hypergeometric_log_weight(Graph *g, const Array *p, Expr x) {
  return SUM(g, log_choose_of(g, parameter(p, 0), x),
             log_choose_of(g, parameter(p, 1), count_left(g, parameter(p, 2), x)),
             weighted_log(g, x, parameter(p, 3)));
}

static const Urn hypergeometric_urn = {hypergeometric_bounds, hypergeometric_log_weight};

static Expr hypergeometric_log_density(Graph *g, const Array *p, const Expr *x) {
  const Expr log_total =
      is_value(parameter(p, 3), 1)
          ? log_choose_of(g, plus(g, parameter(p, 0), parameter(p, 1)), parameter(p, 2))
          : masses_of(g, hypergeometric_urn, p).log_total;
  return minus(g, hypergeometric_log_weight(g, p, *x), log_total);
}

static Expr hypergeometric_log_tail(Graph *g, const Array *p, Expr x, bool upper) {
  return summed_log_tail(g, masses_of(g, hypergeometric_urn, p), x, upper);
}

static Expr hypergeometric_quantile(Graph *g, const Array *p, Expr log_tail, bool upper) {
  return summed_quantile(g, masses_of(g, hypergeometric_urn, p), log_tail, upper);
}

static void hypergeometric_draw(Graph *g, const Array *p, Expr *x) {
  *x = hypergeometric_quantile(g, p, log_of(g, uniform_noise(g)), false);
}

// The mean for draws with replacement.
static void hypergeometric_typical(Graph *g, const Array *p, Expr *x) {
  Expr lower;
  Expr upper;
  hypergeometric_bounds(g, p, &lower, &upper);
  const Expr first = times(g, parameter(p, 0), parameter(p, 3));
  const Expr share = apply2(g, OP_DIVIDE, first, plus(g, first, parameter(p, 1)));
  *x = clamped_to(g, nearest_whole(g, times(g, parameter(p, 2), share)), lower, upper);
}

// The information is about that of the log odds ratio of the two by two table, with a half added
// to each cell.
static size_t hypergeometric_scoring(Graph *g, const Array *p, const Expr *x,
                                     bool is_continuous_unknown, ScoringTerm *terms) {
  (void)is_continuous_unknown;
  const Expr second = count_left(g, parameter(p, 2), *x);
  Expr cells[] = {*x, count_left(g, parameter(p, 0), *x), second,
                  count_left(g, parameter(p, 1), second)};
  for (size_t k = 0; k < 4; k++) {
    cells[k] = reciprocal_of(g, shifted(cells[k], 0.5));
  }
  terms[0] = spread_term(g, parameter(p, 3), reciprocal_of(g, sum_of(g, 4, cells)));
  return 1;
}

const Distribution urn_distributions[] = {{.name = "dbetabin",
                                           .parameter_count = 3,
                                           .support = SUPPORT_INTEGER,
                                           .bounds = beta_binomial_bounds,
                                           .validity = beta_binomial_validity,
                                           .log_density = beta_binomial_log_density,
                                           .log_tail = beta_binomial_log_tail,
                                           .quantile = beta_binomial_quantile,
                                           .draw = beta_binomial_draw,
                                           .typical = beta_binomial_typical,
                                           .scoring = beta_binomial_scoring},
                                          {.name = "dhyper",
                                           .parameter_count = 4,
                                           .support = SUPPORT_INTEGER,
                                           .bounds = hypergeometric_bounds,
                                           .validity = hypergeometric_validity,
                                           .log_density = hypergeometric_log_density,
                                           .log_tail = hypergeometric_log_tail,
                                           .quantile = hypergeometric_quantile,
                                           .draw = hypergeometric_draw,
                                           .typical = hypergeometric_typical,
                                           .scoring = hypergeometric_scoring},
                                          {.name = NULL}};
