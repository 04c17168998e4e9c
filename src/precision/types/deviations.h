// The prior that prior_covariance() gives some standard deviations. They are scale t sqrt(count w),
// with a Gamma t and Dirichlet shares w. In their logarithms, the density is
// t^shape exp(-t) prod(w^concentration).
#ifndef PDMP_PRECISION_TYPES_DEVIATIONS_H
#define PDMP_PRECISION_TYPES_DEVIATIONS_H

#include "distributions/special.h"
#include "precision/types/read.h"

#include <float.h>
#include <math.h>

typedef struct {
  double count, concentration, shape, scale;
} DeviationPrior;

static inline DeviationPrior read_deviation_prior(SEXP list, size_t count) {
  return (DeviationPrior){.count = (double)count,
                          .concentration = number_field(list, "concentration", 0, DBL_MAX),
                          .shape = number_field(list, "shape", 0, DBL_MAX),
                          .scale = number_field(list, "scale", 0, DBL_MAX)};
}

// t^2 w for one of them. The `total` below is the sum of these.
static inline double variance_part(const DeviationPrior *prior, double log_sd) {
  return exp(2 * log_sd) / (prior->count * prior->scale * prior->scale);
}

static inline double power_of_total(const DeviationPrior *prior) {
  return 2 * prior->concentration * prior->count - prior->shape;
}

// Minus the log density is this, less 2 concentration log_sd for each.
static inline double potential_of_total(const DeviationPrior *prior, double total) {
  const double root = sqrt(total);
  return root + power_of_total(prior) * log(root);
}

// The whole log density of the logarithms, given their sum.
static inline double log_deviation_prior(const DeviationPrior *prior, double total,
                                         double sum_of_logs) {
  const double power = prior->concentration;
  const double unit = log(prior->count * prior->scale * prior->scale);
  return power * (2 * sum_of_logs - prior->count * unit) - potential_of_total(prior, total) +
         (prior->count - 1) * log(2) - scalar_log_gamma(prior->shape) +
         scalar_log_gamma(prior->count * power) - prior->count * scalar_log_gamma(power);
}

// The same for one standard deviation, whose prior is then a Gamma distribution.
static inline double log_gamma_prior(double shape, double scale, double log_sd) {
  return shape * (log_sd - log(scale)) - exp(log_sd) / scale - scalar_log_gamma(shape);
}

// The slope of potential_of_total() in a log_sd is this times that variance_part().
static inline double slope_of_total(const DeviationPrior *prior, double total) {
  return (sqrt(total) + power_of_total(prior)) / total;
}

#endif
