#include "distributions/incomplete.h"

#include <float.h>

// Near the mean, the expansions take a few times the root of the shape in terms. Past this shape a
// normal approximation serves instead.
#define LARGEST_SHAPE 1e8
enum { MOST_TERMS = 200000 };

static const LogTails all_below = {0, -INFINITY};
static const LogTails all_above = {-INFINITY, 0};
static const LogTails invalid = {NAN, NAN};

static LogTails from_below(double below) {
  const double capped = below > 0 ? 0 : below;
  return (LogTails){capped, scalar_log1mexp(capped)};
}

static LogTails mirrored(LogTails tails) {
  return (LogTails){tails.above, tails.below};
}

static LogTails normal_tails(double z) {
  return (LogTails){scalar_log_phi(z), scalar_log_phi(-z)};
}

// Lentz's method for b0 + a1 / (b1 + a2 / (b2 + ...)). It starts as {b0, b0, 0}.
typedef struct {
  double value, c, d;
} Fraction;

static double off_zero(double x) {
  return fabs(x) < 1e-300 ? 1e-300 : x;
}

// Returns whether the value still changes.
static bool extend_fraction(Fraction *fraction, double a, double b) {
  fraction->d = 1 / off_zero(b + a * fraction->d);
  fraction->c = off_zero(b + a / fraction->c);
  const double change = fraction->c * fraction->d;
  fraction->value *= change;
  return fabs(change - 1) > 2 * DBL_EPSILON;
}

// Abramowitz and Stegun's 6.5.29.
static double gamma_series(double x, double shape) {
  double term = 1;
  double sum = 1;
  for (int k = 1; k < MOST_TERMS && term > DBL_EPSILON * sum / 4; k++) {
    term *= x / (shape + k);
    sum += term;
  }
  return sum;
}

// The even part of their 6.5.31.
static double gamma_fraction(double x, double shape) {
  const double first = x + 1 - shape;
  Fraction fraction = {first, first, 0};
  int k = 1;
  while (k < MOST_TERMS && extend_fraction(&fraction, k * (shape - k), first + 2 * k)) {
    k++;
  }
  return fraction.value;
}

LogTails gamma_log_tails(double log_x, double shape) {
  const double x = exp(log_x);
  if (isnan(x) || !(shape >= 0)) {
    return invalid;
  }
  if (shape == 0 || x == INFINITY) {
    return all_below;
  }
  if (log_x == -INFINITY || shape == INFINITY) {
    return all_above;
  }
  if (shape > LARGEST_SHAPE) {
    // Wilson and Hilferty's cube root.
    return normal_tails(3 * sqrt(shape) * (expm1((log_x - log(shape)) / 3) + 1 / (9 * shape)));
  }
  const double log_kernel = shape * log_x - x;
  if (x < shape + 1) {
    return from_below(log_kernel - scalar_log_gamma(shape + 1) + log(gamma_series(x, shape)));
  }
  return mirrored(from_below(log_kernel - scalar_log_gamma(shape) - log(gamma_fraction(x, shape))));
}

// Their 26.5.8, which converges quickly below the mean.
static LogTails beta_fraction_tails(double logit_x, double a, double b) {
  const double x = scalar_logistic(logit_x);
  Fraction fraction = {1, 1, 0};
  bool changes = true;
  for (int m = 0; m < MOST_TERMS && changes; m++) {
    const double at = a + 2 * m;
    changes = extend_fraction(&fraction, -(a + m) / at * (a + b + m) / (at + 1) * x, 1);
    changes |= extend_fraction(&fraction, (m + 1) / (at + 1) * (b - m - 1) / (at + 2) * x, 1);
  }
  return from_below(-a * scalar_softplus(-logit_x) - b * scalar_softplus(logit_x) -
                    scalar_log_beta(a, b) - log(a * fraction.value));
}

LogTails beta_log_tails(double logit_x, double a, double b) {
  if (isnan(logit_x) || !(a >= 0 && b >= 0 && a + b < INFINITY)) {
    return invalid;
  }
  if (a == 0 || b == 0) {
    return b == 0 ? all_above : all_below;
  }
  if (isinf(logit_x)) {
    return logit_x < 0 ? all_above : all_below;
  }
  if (fmin(a, b) > LARGEST_SHAPE) {
    return normal_tails((logit_x - log(a / b)) / sqrt(1 / a + 1 / b));
  }
  return logit_x < log((a + 1) / (b + 1)) ? beta_fraction_tails(logit_x, a, b)
                                          : mirrored(beta_fraction_tails(-logit_x, b, a));
}

double student_log_below(double t, double df) {
  if (df > LARGEST_SHAPE) {
    return scalar_log_phi(t * (1 - 1 / (4 * df)) / sqrt(1 + t / df * t / 2));
  }
  const double beyond = beta_log_tails(log(df) - 2 * log(fabs(t)), df / 2, 0.5).below - LOG_OF_TWO;
  return t > 0 ? scalar_log1mexp(beyond) : beyond;
}
