// The independent weights of a Matern process on a basis of sines (Solin and Sarkka, Stat. Comput.
// 30, 2020). The variance of each is the process's spectral density at its frequency w, so its
// precision is
//
//   constant range^-dimension (1 + squares range^2)^power / sd^2,
//
// where R gives w^2 / (8 smoothness) as `squares`, and the power is smoothness + dimension / 2.
//
// The hyperparameters are the logarithms of sd, in the unit, and of the range, in its `span`. Users
// see the variance and the range. The first has the prior of lkj.c, and range^(-dimension / 2) is
// exponential with the given `rate` (Fuglstad et al., J. Am. Stat. Assoc. 114, 2019).
#include "precision/types/deviations.h"
#include "precision/types/read.h"

#include <float.h>
#include <limits.h>
#include <math.h>

typedef struct {
  const double *squares;
  size_t doubled_power; // a whole number, which spares each value an exp() and a log()
  double dimension, constant, span, rate, shape, scale;
} Spectral;

enum { LOG_SD, LOG_RANGE, HYPERPARAMETERS };

// The work space holds the values, and then what is raised to the power in each.
static void values(const Precision *precision, PrecisionPoint at, size_t stride, double *out) {
  const Spectral *const term = precision->data;
  const size_t count = precision->value_count;
  const double log_sd = at.hyperparameters[LOG_SD] + at.log_unit;
  const double log_range = at.hyperparameters[LOG_RANGE];
  const double factor = term->constant * exp(-2 * log_sd - term->dimension * log_range);
  const double squared_range = exp(2 * log_range);
  for (size_t j = 0; j < count; j++) {
    const double base = at.work[count + j] = 1 + term->squares[j] * squared_range;
    double value = term->doubled_power % 2 ? factor * sqrt(base) : factor;
    for (size_t k = 0; k < term->doubled_power / 2; k++) {
      value *= base;
    }
    out[j * stride] = at.work[j] = value;
  }
}

// Of numbers from 1 up. One logarithm serves as many as can be multiplied without overflow.
static double sum_of_logs(size_t count, const double *numbers) {
  double sum = 0;
  double product = 1;
  for (size_t j = 0; j < count; j++) {
    product *= numbers[j];
    if (product > 1e100) {
      sum += log(product);
      product = 1;
    }
  }
  return sum + log(product);
}

static double log_prior(const Precision *precision, PrecisionPoint at) {
  const Spectral *const term = precision->data;
  const double half = term->dimension / 2;
  return log_gamma_prior(term->shape, term->scale, at.hyperparameters[LOG_SD]) + log(half) +
         log_gamma_prior(1, 1 / term->rate, -half * at.hyperparameters[LOG_RANGE]);
}

static double potential(const Precision *precision, PrecisionPoint at) {
  const Spectral *const term = precision->data;
  const size_t count = precision->value_count;
  const double log_sd = at.hyperparameters[LOG_SD];
  const double log_root = at.hyperparameters[LOG_RANGE] * term->dimension / 2;
  return exp(log_sd) / term->scale - term->shape * log_sd + term->rate * exp(-log_root) + log_root +
         (double)count * (log_sd + at.log_unit + log_root) -
         (double)term->doubled_power / 4 * sum_of_logs(count, at.work + count);
}

static double gradient(const Precision *precision, PrecisionPoint at, size_t stride,
                       const double *slopes, double *out) {
  const Spectral *const term = precision->data;
  const size_t count = precision->value_count;
  // Sums of the slopes in the values' logarithms.
  double sum = 0;
  double through_bases = 0;
  for (size_t j = 0; j < count; j++) {
    const double slope = slopes[j * stride] * at.work[j] - 0.5;
    sum += slope;
    through_bases += slope * (1 - 1 / at.work[count + j]);
  }
  const double half = term->dimension / 2;
  out[LOG_SD] = exp(at.hyperparameters[LOG_SD]) / term->scale - term->shape - 2 * sum;
  out[LOG_RANGE] = half * (1 - term->rate * exp(-half * at.hyperparameters[LOG_RANGE]) - 2 * sum) +
                   (double)term->doubled_power * through_bases;
  return -2 * sum;
}

static void constrain(const Precision *precision, PrecisionPoint at, double *out) {
  const Spectral *const term = precision->data;
  out[LOG_SD] = exp(2 * (at.hyperparameters[LOG_SD] + at.log_unit));
  out[LOG_RANGE] = term->span * exp(at.hyperparameters[LOG_RANGE]);
}

static double jacobian(const Precision *precision, PrecisionPoint at, double *out) {
  double variables[HYPERPARAMETERS];
  constrain(precision, at, variables);
  double *const along_sd = out;
  double *const along_range = along_sd + HYPERPARAMETERS + 1;
  double *const along_unit = along_range + HYPERPARAMETERS + 1;
  along_sd[LOG_SD] = along_unit[LOG_SD] = 2 * variables[LOG_SD];
  along_sd[HYPERPARAMETERS] = along_unit[HYPERPARAMETERS] = 2;
  along_range[LOG_RANGE] = variables[LOG_RANGE];
  along_range[HYPERPARAMETERS] = 1;
  return 2 * (at.hyperparameters[LOG_SD] + at.log_unit) + at.hyperparameters[LOG_RANGE];
}

static bool unconstrain(const Precision *precision, const double *variables, PrecisionPoint at) {
  const Spectral *const term = precision->data;
  at.hyperparameters[LOG_SD] = log(variables[LOG_SD]) / 2 - at.log_unit;
  at.hyperparameters[LOG_RANGE] = log(variables[LOG_RANGE] / term->span);
  return variables[LOG_SD] > 0 && variables[LOG_RANGE] > 0;
}

static const PrecisionTable table = {values,    log_prior, potential,  gradient,
                                     constrain, jacobian,  unconstrain};

Precision read_spectral_precision(SEXP owner, SEXP list) {
  const size_t count = count_field(list, "size", 1, INT_MAX);
  Spectral *const term = take_memory(owner, 1, sizeof(Spectral));
  *term = (Spectral){.squares = doubles_field(list, "squares", count),
                     .doubled_power = count_field(list, "doubled_power", 1, SHRT_MAX),
                     .dimension = number_field(list, "dimension", 1, DBL_MAX),
                     .constant = number_field(list, "constant", 0, DBL_MAX),
                     .span = number_field(list, "span", 0, DBL_MAX),
                     .rate = number_field(list, "rate", 0, DBL_MAX),
                     .shape = number_field(list, "shape", 0, DBL_MAX),
                     .scale = number_field(list, "scale", 0, DBL_MAX)};
  return (Precision){.table = &table,
                     .data = term,
                     .value_count = count,
                     .hyperparameter_count = HYPERPARAMETERS,
                     .work_length = 2 * count};
}
