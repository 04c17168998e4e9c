#include "models/graph/expression/formulas.h"

static bool never_exceeds(const Graph *g, Expr a, Expr b) {
  return same_expr(a, b) || range_of(g, a).upper <= range_of(g, b).lower;
}

Expr larger_of(Graph *g, Expr a, Expr b) {
  return never_exceeds(g, b, a) ? a : never_exceeds(g, a, b) ? b : apply2(g, OP_MAX, a, b);
}

Expr smaller_of(Graph *g, Expr a, Expr b) {
  return never_exceeds(g, a, b) ? a : never_exceeds(g, b, a) ? b : apply2(g, OP_MIN, a, b);
}

Expr clamped_to(Graph *g, Expr a, Expr lower, Expr upper) {
  return smaller_of(g, larger_of(g, a, lower), upper);
}

Expr weighted_by(Graph *g, Expr a, Expr b) {
  if (is_constant(a)) {
    return scaled(b, a.offset);
  }
  return is_constant(b) && isfinite(b.offset) ? scaled(a, b.offset) : apply2(g, OP_WEIGHT, a, b);
}

Expr sign_of(Graph *g, Expr a) {
  return affine(less_than(g, a, constant(0)), -2, 1);
}

Expr log_rising_of(Graph *g, Expr a, Expr k) {
  if (is_value(k, 0)) {
    return k;
  }
  const Expr exact = minus(g, log_gamma_of(g, plus(g, a, k)), log_gamma_of(g, a));
  const Expr rough = times(g, k, log_of(g, plus(g, a, affine(k, 0.5, -0.5))));
  return if_else(g, less_than(g, affine(k, 1e3, 1e8), a), rough, exact);
}

Expr log_beta_of(Graph *g, Expr a, Expr b) {
  if (is_constant(a) && is_constant(b)) {
    return constant(scalar_log_beta(a.offset, b.offset));
  }
  return SUM(g, log_gamma_of(g, a), log_gamma_of(g, b), negated(log_gamma_of(g, plus(g, a, b))));
}

Expr student_log_peak(Graph *g, Expr df, double dimension) {
  const double half = dimension / 2;
  return SUM(g, log_rising_of(g, scaled(df, 0.5), constant(half)),
             affine(log_of(g, df), -half, -half * LOG_OF_PI));
}

Expr student_log_density_of(Graph *g, Expr t_squared, Expr df, double dimension) {
  const Expr log_kernel = apply1(g, OP_LOG1P, over(g, t_squared, df));
  return plus(g, student_log_peak(g, df, dimension),
              times(g, affine(df, -0.5, -dimension / 2), log_kernel));
}

Expr joined_in_pairs(Graph *g, Expr (*join)(Graph *, Expr, Expr), size_t count, const Expr *terms) {
  Expr *joined = temporary_exprs(g, (count + 1) / 2);
  for (; count > 1; count = (count + 1) / 2, terms = joined) {
    for (size_t k = 0; k < count; k += 2) {
      joined[k / 2] = k + 1 < count ? join(g, terms[k], terms[k + 1]) : terms[k];
    }
  }
  return terms[0];
}

static Expr larger_shift(Graph *g, Expr a, Expr b) {
  return apply2(g, OP_SHIFT, a, b);
}

Expr log_total_of(Graph *g, size_t count, const Expr *terms) {
  const Expr shift = joined_in_pairs(g, larger_shift, count, terms);
  Expr *shares = temporary_exprs(g, count);
  for (size_t k = 0; k < count; k++) {
    shares[k] = exp_of(g, minus(g, terms[k], shift));
  }
  return plus(g, shift, log_of(g, sum_of(g, count, shares)));
}
