#include "distributions/special.h"

// From here on, the asymptotic series are exact to rounding.
enum { SERIES_START = 10 };

static double polynomial(size_t count, const double *coefficients, double x) {
  double sum = 0;
  for (size_t k = count; k-- > 0;) {
    sum = sum * x + coefficients[k];
  }
  return sum;
}

// What Stirling's formula lacks of log gamma.
static double stirling_error(double x) {
  static const double series[] = {1.0 / 12,   -1.0 / 360,      1.0 / 1260, -1.0 / 1680,
                                  1.0 / 1188, -691.0 / 360360, 1.0 / 156};
  return polynomial(sizeof series / sizeof *series, series, 1 / (x * x)) / x;
}

double scalar_log_gamma(double x) {
  if (!(x >= 0 && x < INFINITY)) {
    return x > 0 ? x : NAN;
  }
  // Exact zeros give a certain count a log probability of exactly 0.
  if (x == 1 || x == 2) {
    return 0;
  }
  double product = 1;
  while (x < SERIES_START) {
    product *= x;
    x += 1;
  }
  return (x - 0.5) * log(x) - x + LOG_ROOT_TWO_PI + stirling_error(x) - log(product);
}

double scalar_log_beta(double a, double b) {
  const double small = a < b ? a : b;
  const double large = a < b ? b : a;
  if (!(large >= SERIES_START)) {
    return scalar_log_gamma(a) + scalar_log_gamma(b) - scalar_log_gamma(a + b);
  }
  // The leading terms of the two large log gammas are cancelled by hand.
  return scalar_log_gamma(small) + small * (1 - log(a + b)) - (large - 0.5) * log1p(small / large) +
         stirling_error(large) - stirling_error(a + b);
}

double scalar_digamma(double x) {
  static const double series[] = {1.0 / 12,  -1.0 / 120,     1.0 / 252, -1.0 / 240,
                                  1.0 / 132, -691.0 / 32760, 1.0 / 12};
  if (!(x >= 0)) {
    return NAN;
  }
  double steps = 0;
  while (x < SERIES_START) {
    steps += 1 / x;
    x += 1;
  }
  const double small = 1 / (x * x);
  return log(x) - 0.5 / x - small * polynomial(sizeof series / sizeof *series, series, small) -
         steps;
}

double scalar_phi(double x) {
  return 0.5 * erfc(-x * sqrt(0.5));
}

double scalar_log_phi(double x) {
  static const double mills_series[] = {1, -1, 3, -15, 105, -945, 10395};
  if (x > 0) {
    return log1p(-scalar_phi(-x));
  }
  // Further out, erfc() is about to underflow.
  if (x > -35) {
    return log(scalar_phi(x));
  }
  const size_t count = sizeof mills_series / sizeof *mills_series;
  return -0.5 * x * x - LOG_ROOT_TWO_PI - log(-x) +
         log(polynomial(count, mills_series, 1 / (x * x)));
}
