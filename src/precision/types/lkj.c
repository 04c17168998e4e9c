// Levels that each have `size` effects with one covariance matrix, under the prior of
// prior_covariance(). The levels may have a known precision among them, whose rank is `levels`.
//
// The hyperparameters are a lower triangle, packed by columns. Its diagonal holds the logarithms of
// the standard deviations, in the unit. Below it are the inverse hyperbolic tangents of the partial
// correlations, which are independent under the LKJ prior (Lewandowski, Kurowicka and Joe,
// J. Multivariate Anal. 100, 2009). The values are the same triangle of the covariance's inverse,
// and users see that of the covariance.
#include "precision/types/deviations.h"
#include "precision/types/read.h"

#include <float.h>
#include <limits.h>
#include <math.h>

typedef struct {
  size_t size;
  double levels, regularization;
  DeviationPrior prior;
} Lkj;

// The work space holds these square matrices, by rows. ROOT is the lower triangular T of the
// covariance T T', and REACH[i, j] the length of row i of T from column j on.
enum { ROOT, INVERSE, PARTIAL, REACH, FIRST_PRODUCT, SECOND_PRODUCT, MATRICES };

#define ENTRY(matrix, i, j) work[((size_t)(matrix)*term->size + (i)) * term->size + (j)]

static size_t packed(const Lkj *term, size_t i, size_t j) {
  return j * term->size - j * (j + 1) / 2 + i;
}

static void factor_covariance(const Lkj *term, const double *parameters, double log_unit,
                              double *work) {
  for (size_t i = 0; i < term->size; i++) {
    double reach = ENTRY(REACH, i, 0) = exp(parameters[packed(term, i, i)] + log_unit);
    for (size_t j = 0; j < i; j++) {
      const double value = parameters[packed(term, i, j)];
      const double decay = exp(-fabs(value));
      const double sech = 2 * decay / (1 + decay * decay);
      ENTRY(PARTIAL, i, j) = copysign(1 - decay * sech, value);
      ENTRY(ROOT, i, j) = reach * ENTRY(PARTIAL, i, j);
      ENTRY(REACH, i, j + 1) = reach *= sech;
    }
    ENTRY(ROOT, i, i) = reach;
    ENTRY(INVERSE, i, i) = 1 / reach;
    for (size_t j = 0; j < i; j++) {
      double sum = 0;
      for (size_t k = j; k < i; k++) {
        sum -= ENTRY(ROOT, i, k) * ENTRY(INVERSE, k, j);
      }
      ENTRY(INVERSE, i, j) = sum / reach;
    }
  }
}

static void values(const Precision *precision, PrecisionPoint at, size_t stride, double *out) {
  const Lkj *const term = precision->data;
  double *const work = at.work;
  factor_covariance(term, at.hyperparameters, at.log_unit, work);
  for (size_t j = 0; j < term->size; j++) {
    for (size_t i = j; i < term->size; i++, out += stride) {
      *out = 0;
      for (size_t k = i; k < term->size; k++) {
        *out += ENTRY(INVERSE, k, i) * ENTRY(INVERSE, k, j);
      }
    }
  }
}

static double total_variance(const Lkj *term, const double *parameters) {
  double sum = 0;
  for (size_t i = 0; i < term->size; i++) {
    sum += variance_part(&term->prior, parameters[packed(term, i, i)]);
  }
  return sum;
}

// The density of a parameter in column j has this power of its hyperbolic secant: one for each
// level, from det T, against the LKJ prior's.
static double power_of_secant(const Lkj *term, size_t j) {
  return 2 * term->regularization + (double)(term->size - 2 - j) - term->levels;
}

// Each partial correlation has a symmetric beta distribution on (-1, 1).
static double log_prior(const Precision *precision, PrecisionPoint at) {
  const Lkj *const term = precision->data;
  const double *const work = at.work;
  double log_sds = 0;
  double sum = 0;
  for (size_t i = 0; i < term->size; i++) {
    log_sds += at.hyperparameters[packed(term, i, i)];
    for (size_t j = 0; j < i; j++) {
      const double power = power_of_secant(term, j) + term->levels;
      sum += power * log(ENTRY(REACH, i, j + 1) / ENTRY(REACH, i, j)) - (power - 1) * log(2) -
             scalar_log_beta(power / 2, power / 2);
    }
  }
  return sum + log_deviation_prior(&term->prior, total_variance(term, at.hyperparameters), log_sds);
}

static double potential(const Precision *precision, PrecisionPoint at) {
  const Lkj *const term = precision->data;
  const double *const work = at.work;
  double sum = potential_of_total(&term->prior, total_variance(term, at.hyperparameters));
  for (size_t i = 0; i < term->size; i++) {
    const double log_sd = at.hyperparameters[packed(term, i, i)];
    sum += term->levels * (log_sd + at.log_unit) - 2 * term->prior.concentration * log_sd;
    for (size_t j = 0; j < i; j++) {
      sum -= power_of_secant(term, j) * log(ENTRY(REACH, i, j + 1) / ENTRY(REACH, i, j));
    }
  }
  return sum;
}

// With V = T^-1, the precision is V'V. If S is the symmetric matrix of its slopes with a doubled
// diagonal, the slopes in T are -V'(V S V'). They are left in FIRST_PRODUCT.
static void find_root_slopes(const Lkj *term, size_t stride, const double *slopes, double *work) {
  const size_t size = term->size;
  for (size_t i = 0; i < size; i++) {
    for (size_t j = 0; j < size; j++) {
      double sum = 0;
      for (size_t k = 0; k <= i; k++) {
        const size_t at = k < j ? packed(term, j, k) : packed(term, k, j);
        sum += ENTRY(INVERSE, i, k) * slopes[at * stride] * (k == j ? 2 : 1);
      }
      ENTRY(FIRST_PRODUCT, i, j) = sum;
    }
    for (size_t j = 0; j <= i; j++) {
      ENTRY(SECOND_PRODUCT, i, j) = 0;
      for (size_t k = 0; k <= j; k++) {
        ENTRY(SECOND_PRODUCT, i, j) += ENTRY(FIRST_PRODUCT, i, k) * ENTRY(INVERSE, j, k);
      }
    }
  }
  for (size_t i = 0; i < size; i++) {
    for (size_t j = 0; j <= i; j++) {
      ENTRY(FIRST_PRODUCT, i, j) = 0;
      for (size_t k = i; k < size; k++) {
        ENTRY(FIRST_PRODUCT, i, j) -= ENTRY(INVERSE, k, i) * ENTRY(SECOND_PRODUCT, k, j);
      }
    }
  }
}

static double gradient(const Precision *precision, PrecisionPoint at, size_t stride,
                       const double *slopes, double *out) {
  const Lkj *const term = precision->data;
  const double *const parameters = at.hyperparameters;
  double *const work = at.work;
  find_root_slopes(term, stride, slopes, work);
  const double along_total = slope_of_total(&term->prior, total_variance(term, parameters));
  double along_unit = 0;
  for (size_t i = 0; i < term->size; i++) {
    // The slope in the logarithm of a factor that scales the rest of the row.
    double rest = ENTRY(FIRST_PRODUCT, i, i) * ENTRY(ROOT, i, i);
    for (size_t j = i; j-- > 0;) {
      const double secant = ENTRY(REACH, i, j + 1) / ENTRY(REACH, i, j);
      out[packed(term, i, j)] = ENTRY(FIRST_PRODUCT, i, j) * ENTRY(REACH, i, j + 1) * secant +
                                ENTRY(PARTIAL, i, j) * (power_of_secant(term, j) - rest);
      rest += ENTRY(FIRST_PRODUCT, i, j) * ENTRY(ROOT, i, j);
    }
    along_unit += rest + term->levels;
    out[packed(term, i, i)] =
        rest + term->levels - 2 * term->prior.concentration +
        along_total * variance_part(&term->prior, parameters[packed(term, i, i)]);
  }
  return along_unit;
}

static void constrain(const Precision *precision, PrecisionPoint at, double *out) {
  const Lkj *const term = precision->data;
  const double *const work = at.work;
  for (size_t j = 0; j < term->size; j++) {
    for (size_t i = j; i < term->size; i++, out++) {
      *out = 0;
      for (size_t k = 0; k <= j; k++) {
        *out += ENTRY(ROOT, i, k) * ENTRY(ROOT, j, k);
      }
    }
  }
}

// Adds the change of the covariance when T[i, k] changes by `change`.
static void add_change(const Lkj *term, const double *work, size_t i, size_t k, double change,
                       double *out) {
  for (size_t m = k; m < term->size; m++) {
    out[m < i ? packed(term, i, m) : packed(term, m, i)] +=
        (m == i ? 2 : 1) * change * ENTRY(ROOT, m, k);
  }
}

// A hyperparameter of row i changes only that row of T, and the unit scales all rows.
static double jacobian(const Precision *precision, PrecisionPoint at, double *out) {
  const Lkj *const term = precision->data;
  const double *const work = at.work;
  const size_t count = precision->hyperparameter_count;
  double *const along_unit = out + count * (count + 1);
  double log_det = 0;
  for (size_t i = 0; i < term->size; i++) {
    double *const along_sd = out + packed(term, i, i) * (count + 1);
    for (size_t k = 0; k <= i; k++) {
      add_change(term, work, i, k, ENTRY(ROOT, i, k), along_sd);
      add_change(term, work, i, k, ENTRY(ROOT, i, k), along_unit);
    }
    along_unit[count] += along_sd[count] = (double)term->size + 1;
    log_det += along_sd[count] * (at.hyperparameters[packed(term, i, i)] + at.log_unit);
    for (size_t j = 0; j < i; j++) {
      double *const column = out + packed(term, i, j) * (count + 1);
      const double secant = ENTRY(REACH, i, j + 1) / ENTRY(REACH, i, j);
      add_change(term, work, i, j, ENTRY(REACH, i, j + 1) * secant, column);
      for (size_t k = j + 1; k <= i; k++) {
        add_change(term, work, i, k, -ENTRY(PARTIAL, i, j) * ENTRY(ROOT, i, k), column);
      }
      column[count] = -(double)(term->size - j) * ENTRY(PARTIAL, i, j);
      log_det += (double)(term->size - j) * log(secant);
    }
  }
  return log_det;
}

// Finds each row of T by Cholesky's method, and then its reaches from the diagonal back.
static bool unconstrain(const Precision *precision, const double *variables, PrecisionPoint at) {
  const Lkj *const term = precision->data;
  double *const work = at.work;
  for (size_t i = 0; i < term->size; i++) {
    for (size_t j = 0; j <= i; j++) {
      double rest = variables[packed(term, i, j)];
      for (size_t k = 0; k < j; k++) {
        rest -= ENTRY(ROOT, i, k) * ENTRY(ROOT, j, k);
      }
      ENTRY(ROOT, i, j) = j < i ? rest / ENTRY(ROOT, j, j) : sqrt(rest);
    }
    double reach = ENTRY(ROOT, i, i);
    if (!(reach > 0)) {
      return false;
    }
    for (size_t j = i; j-- > 0;) {
      at.hyperparameters[packed(term, i, j)] = asinh(ENTRY(ROOT, i, j) / reach);
      reach = hypot(reach, ENTRY(ROOT, i, j));
    }
    at.hyperparameters[packed(term, i, i)] = log(reach) - at.log_unit;
  }
  return true;
}

static const PrecisionTable table = {values,    log_prior, potential,  gradient,
                                     constrain, jacobian,  unconstrain};

Precision read_lkj_precision(SEXP owner, SEXP list) {
  const size_t size = count_field(list, "size", 1, SHRT_MAX);
  const size_t triangle = size * (size + 1) / 2;
  const size_t levels = count_field(list, "levels", 1, INT_MAX);
  Lkj *const term = take_memory(owner, 1, sizeof(Lkj));
  *term = (Lkj){.size = size,
                .levels = (double)levels,
                .regularization = number_field(list, "regularization", 0, DBL_MAX),
                .prior = read_deviation_prior(list, size)};
  return (Precision){.table = &table,
                     .data = term,
                     .value_count = triangle,
                     .hyperparameter_count = triangle,
                     .work_length = MATRICES * size * size};
}
