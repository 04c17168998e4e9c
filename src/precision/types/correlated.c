#include "precision/types/correlated.h"

#include <math.h>

Correlated read_correlated(SEXP list, size_t count, double least) {
  return (Correlated){.count = count, .least = least, .prior = read_deviation_prior(list, count)};
}

RangeShares range_shares(const Precision *precision, PrecisionPoint at) {
  const Correlated *const term = precision->data;
  const double z = at.hyperparameters[term->count];
  const double odds = exp(-2 * fabs(z));
  const double larger = 1 / (1 + odds);
  return z > 0 ? (RangeShares){larger, odds * larger} : (RangeShares){odds * larger, larger};
}

static double total_variance(const Correlated *term, const double *log_sds) {
  double sum = 0;
  for (size_t i = 0; i < term->count; i++) {
    sum += variance_part(&term->prior, log_sds[i]);
  }
  return sum;
}

double correlated_prior(const Precision *precision, PrecisionPoint at) {
  const Correlated *const term = precision->data;
  const RangeShares shares = range_shares(precision, at);
  const double total = total_variance(term, at.hyperparameters);
  double sum = potential_of_total(&term->prior, total) - log(shares.below * shares.above);
  for (size_t i = 0; i < term->count; i++) {
    sum -= 2 * term->prior.concentration * at.hyperparameters[i];
  }
  return sum;
}

void correlated_prior_gradient(const Precision *precision, PrecisionPoint at, double *out) {
  const Correlated *const term = precision->data;
  const RangeShares shares = range_shares(precision, at);
  const double total = total_variance(term, at.hyperparameters);
  const double along_total = slope_of_total(&term->prior, total);
  for (size_t i = 0; i < term->count; i++) {
    out[i] = along_total * variance_part(&term->prior, at.hyperparameters[i]) -
             2 * term->prior.concentration;
  }
  out[term->count] = 2 * (shares.below - shares.above);
}

double log_correlated_prior(const Precision *precision, PrecisionPoint at) {
  const Correlated *const term = precision->data;
  const RangeShares shares = range_shares(precision, at);
  double log_sds = 0;
  for (size_t i = 0; i < term->count; i++) {
    log_sds += at.hyperparameters[i];
  }
  return log_deviation_prior(&term->prior, total_variance(term, at.hyperparameters), log_sds) +
         log(2 * shares.below * shares.above);
}

void constrain_correlated(const Precision *precision, PrecisionPoint at, double *out) {
  const Correlated *const term = precision->data;
  for (size_t i = 0; i < term->count; i++) {
    out[i] = exp(2 * (at.hyperparameters[i] + at.log_unit));
  }
  out[term->count] = 1 - (1 - term->least) * range_shares(precision, at).above;
}

double correlated_jacobian(const Precision *precision, PrecisionPoint at, double *out) {
  const Correlated *const term = precision->data;
  const RangeShares shares = range_shares(precision, at);
  const size_t last = precision->hyperparameter_count;
  double *const along_z = out + term->count * (last + 1);
  double *const along_unit = out + last * (last + 1);
  double log_det = log(shares.below * shares.above);
  for (size_t i = 0; i < term->count; i++) {
    double *const along_sd = out + i * (last + 1);
    const double log_variance = 2 * (at.hyperparameters[i] + at.log_unit);
    along_unit[i] = along_sd[i] = 2 * exp(log_variance);
    along_unit[last] += along_sd[last] = 2;
    log_det += log_variance;
  }
  along_z[term->count] = 2 * (1 - term->least) * shares.below * shares.above;
  along_z[last] = 2 * (shares.above - shares.below);
  return log_det;
}

bool unconstrain_correlated(const Precision *precision, const double *variables,
                            PrecisionPoint at) {
  const Correlated *const term = precision->data;
  const double correlation = variables[term->count];
  bool is_inside = correlation > term->least && correlation < 1;
  for (size_t i = 0; i < term->count; i++) {
    is_inside = is_inside && variables[i] > 0;
    at.hyperparameters[i] = log(variables[i]) / 2 - at.log_unit;
  }
  at.hyperparameters[term->count] = log((correlation - term->least) / (1 - correlation)) / 2;
  return is_inside;
}
