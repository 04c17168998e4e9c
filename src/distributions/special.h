// Special functions of one number. Unlike Rmath's and lgamma(), they may run on threads.
#ifndef PDMP_DISTRIBUTIONS_SPECIAL_H
#define PDMP_DISTRIBUTIONS_SPECIAL_H

#include "distributions/distribution.h"

#define LOG_OF_TWO 0.6931471805599453
#define LOG_OF_PI 1.1447298858494002

static inline double scalar_logistic(double x) {
  return 1 / (1 + exp(-x));
}

// log(1 + exp(x)).
static inline double scalar_softplus(double x) {
  return (x > 0 ? x : 0) + log1p(exp(-fabs(x)));
}

// log(1 - exp(x)).
static inline double scalar_log1mexp(double x) {
  return x > -LOG_OF_TWO ? log(-expm1(x)) : log1p(-exp(x));
}

// These three are NaN for negative arguments.
double scalar_log_gamma(double x);
double scalar_log_beta(double a, double b);
double scalar_digamma(double x);

// The standard normal distribution function, and its logarithm.
double scalar_phi(double x);
double scalar_log_phi(double x);

#endif
