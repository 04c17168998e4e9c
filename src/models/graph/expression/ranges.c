#include "models/graph/expression/ranges.h"

#include "distributions/special.h"

static const Range whole_line = {-INFINITY, INFINITY};

static Range hull(Range a, Range b) {
  return (Range){fmin(a.lower, b.lower), fmax(a.upper, b.upper)};
}

// Of a monotone function, which is NaN outside its domain.
static Range image(double (*f)(double), Range a, double from, double to) {
  if (a.upper < from || a.lower > to) {
    return whole_line;
  }
  const double first = f(fmax(a.lower, from));
  const double last = f(fmin(a.upper, to));
  return (Range){fmin(first, last), fmax(first, last)};
}

static Range whole_image(double (*f)(double), Range a) {
  return image(f, a, -INFINITY, INFINITY);
}

// An infinite end stands for large numbers, whose product with 0 is 0.
static double corner(double a, double b) {
  return a == 0 || b == 0 ? 0 : a * b;
}

static Range stretched(Range a, double factor) {
  const double first = corner(a.lower, factor);
  const double last = corner(a.upper, factor);
  return (Range){fmin(first, last), fmax(first, last)};
}

static Range product(Range a, Range b) {
  return hull(stretched(a, b.lower), stretched(a, b.upper));
}

Range multiply_range(const Range *at) {
  return product(at[0], at[1]);
}

// The ends are true quotients: a product with the reciprocal can fall short of a whole number.
Range divide_range(const Range *at) {
  if (!(at[1].lower >= 0 || at[1].upper < 0)) {
    return product(at[0], whole_line);
  }
  Range all = {INFINITY, -INFINITY};
  for (int k = 0; k < 4; k++) {
    const double a = k % 2 ? at[0].lower : at[0].upper;
    const double b = k / 2 ? at[1].lower : at[1].upper;
    const double value = a == 0 || isinf(b) ? 0 : a / (b == 0 ? 0 : b);
    all = hull(all, (Range){value, value});
  }
  return all;
}

Range reciprocal_range(const Range *at) {
  if (at->lower >= 0) {
    return (Range){1 / fabs(at->upper), 1 / fabs(at->lower)};
  }
  return at->upper < 0 ? (Range){1 / at->upper, 1 / at->lower} : whole_line;
}

Range sqrt_range(const Range *at) {
  return image(sqrt, *at, 0, INFINITY);
}

Range power_range(const Range *at) {
  const double exponent = at[1].lower;
  const bool ignores_sign = exponent == at[1].upper && fmod(exponent, 2) == 0;
  const bool needs_sign = exponent == at[1].upper && exponent != floor(exponent);
  if (at[0].lower < 0 && !ignores_sign) {
    return needs_sign ? non_negative_range(at) : whole_line;
  }
  // A power is monotone in each operand, so its extremes are at the corners.
  const Range base = abs_range(at);
  Range all = {INFINITY, -INFINITY};
  for (int k = 0; k < 4; k++) {
    const double value = pow(k % 2 ? base.lower : base.upper, k / 2 ? at[1].lower : at[1].upper);
    all = hull(all, (Range){value, value});
  }
  return all;
}

Range exp_range(const Range *at) {
  return whole_image(exp, *at);
}

Range log_range(const Range *at) {
  return image(log, *at, 0, INFINITY);
}

Range log1p_range(const Range *at) {
  return image(log1p, *at, -1, INFINITY);
}

Range log1mexp_range(const Range *at) {
  return image(scalar_log1mexp, *at, -INFINITY, 0);
}

Range logistic_range(const Range *at) {
  return whole_image(scalar_logistic, *at);
}

Range softplus_range(const Range *at) {
  return whole_image(scalar_softplus, *at);
}

Range phi_range(const Range *at) {
  return whole_image(scalar_phi, *at);
}

Range log_phi_range(const Range *at) {
  return whole_image(scalar_log_phi, *at);
}

Range abs_range(const Range *at) {
  return (Range){fabs(fmax(0, fmax(at->lower, -at->upper))),
                 fmax(fabs(at->lower), fabs(at->upper))};
}

Range max_range(const Range *at) {
  return (Range){fmax(at[0].lower, at[1].lower), fmax(at[0].upper, at[1].upper)};
}

Range min_range(const Range *at) {
  return (Range){fmin(at[0].lower, at[1].lower), fmin(at[0].upper, at[1].upper)};
}

Range select_range(const Range *at) {
  if (at[0].lower > 0 || at[0].upper < 0) {
    return at[1];
  }
  return at[0].lower == 0 && at[0].upper == 0 ? at[2] : hull(at[1], at[2]);
}

Range less_range(const Range *at) {
  return (Range){at[0].upper < at[1].lower, at[0].lower < at[1].upper};
}

Range less_equal_range(const Range *at) {
  return (Range){at[0].upper <= at[1].lower, at[0].lower <= at[1].upper};
}

Range equal_range(const Range *at) {
  return (Range){at[0].upper <= at[1].lower && at[1].upper <= at[0].lower,
                 at[0].lower <= at[1].upper && at[1].lower <= at[0].upper};
}

Range floor_range(const Range *at) {
  return whole_image(floor, *at);
}

Range require_range(const Range *at) {
  return (Range){at->lower >= 0 ? 0 : -INFINITY, at->upper >= 0 ? 0 : -INFINITY};
}

// A half-t prior then costs nothing for its normaliser, even if the degrees of freedom are unknown.
Range student_below_range(const Range *at) {
  return (Range){at->lower >= 0 ? -LOG_OF_TWO : -INFINITY, at->upper <= 0 ? -LOG_OF_TWO : 0};
}

Range unit_range(const Range *at) {
  (void)at;
  return (Range){0, 1};
}

Range signed_unit_range(const Range *at) {
  (void)at;
  return (Range){-1, 1};
}

Range non_negative_range(const Range *at) {
  (void)at;
  return (Range){0, INFINITY};
}

Range non_positive_range(const Range *at) {
  (void)at;
  return (Range){-INFINITY, 0};
}
