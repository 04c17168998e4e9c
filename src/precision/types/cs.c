// Independent `levels`, each with `size` effects of which all pairs have one correlation. Each has
// its own variance, or all share one (see correlated.h). The LKJ prior multiplies the correlation's
// uniform density by det(R)^(regularization - 1).
//
// With the shares u and v of range_shares(), the correlation matrix R has the eigenvalue size u
// along the vector of ones, and size v / (size - 1) across it. The values are the lower triangle of
// the covariance's inverse, packed by columns. With one variance they are just its first two.
#include "precision/types/correlated.h"

#include <float.h>
#include <limits.h>
#include <math.h>

typedef struct {
  Correlated scales;
  double size, levels, regularization;
} Symmetry;

// The entries of R^-1, or their derivatives in z.
typedef struct {
  double diagonal, other;
} Inverse;

// `along` and `across` multiply the parts of the two eigenvalues.
static Inverse inverse_correlation(const Symmetry *term, RangeShares shares, double along,
                                   double across) {
  const double first = along / (term->size * shares.below);
  const double rest = across * (term->size - 1) / (term->size * shares.above);
  const double other = (first - rest) / term->size;
  return (Inverse){rest + other, other};
}

// The work space has the inverse of each standard deviation.
static void values(const Precision *precision, PrecisionPoint at, size_t stride, double *out) {
  const Symmetry *const term = precision->data;
  const size_t count = term->scales.count;
  const Inverse inverse = inverse_correlation(term, range_shares(precision, at), 1, 1);
  for (size_t i = 0; i < count; i++) {
    at.work[i] = exp(-at.hyperparameters[i] - at.log_unit);
  }
  for (size_t j = 0; j < count; j++) {
    for (size_t i = j; i < count + (count == 1); i++, out += stride) {
      *out = at.work[i % count] * at.work[j] * (i == j ? inverse.diagonal : inverse.other);
    }
  }
}

static double effects_per_variance(const Symmetry *term) {
  return term->levels * term->size / (double)term->scales.count;
}

// In the potential, from the levels against the prior.
static double power_of_determinant(const Symmetry *term) {
  return term->levels / 2 - (term->regularization - 1);
}

// The share u has a beta distribution, unless a small `regularization` makes its prior improper.
static double log_prior(const Precision *precision, PrecisionPoint at) {
  const Symmetry *const term = precision->data;
  const RangeShares shares = range_shares(precision, at);
  const double power = term->regularization - 1;
  if ((term->size - 1) * power + 1 <= 0) {
    return NAN;
  }
  return log_correlated_prior(precision, at) +
         power * (log(shares.below) + (term->size - 1) * log(shares.above)) -
         scalar_log_beta(power + 1, (term->size - 1) * power + 1);
}

static double potential(const Precision *precision, PrecisionPoint at) {
  const Symmetry *const term = precision->data;
  const RangeShares shares = range_shares(precision, at);
  const double log_det = log(shares.below) + (term->size - 1) * log(shares.above);
  double sum = correlated_prior(precision, at) + power_of_determinant(term) * log_det;
  for (size_t i = 0; i < term->scales.count; i++) {
    sum += effects_per_variance(term) * (at.hyperparameters[i] + at.log_unit);
  }
  return sum;
}

static double gradient(const Precision *precision, PrecisionPoint at, size_t stride,
                       const double *slopes, double *out) {
  const Symmetry *const term = precision->data;
  const size_t count = term->scales.count;
  const RangeShares shares = range_shares(precision, at);
  const Inverse inverse = inverse_correlation(term, shares, 1, 1);
  const Inverse change = inverse_correlation(term, shares, -2 * shares.above, 2 * shares.below);
  correlated_prior_gradient(precision, at, out);
  out[count] += 2 * power_of_determinant(term) * (shares.above - (term->size - 1) * shares.below);
  double along_unit = term->levels * term->size;
  for (size_t j = 0; j < count; j++) {
    out[j] += effects_per_variance(term);
    for (size_t i = j; i < count + (count == 1); i++, slopes += stride) {
      const double slope = *slopes * at.work[i % count] * at.work[j];
      const double part = slope * (i == j ? inverse.diagonal : inverse.other);
      out[i % count] -= part;
      out[j] -= part;
      along_unit -= 2 * part;
      out[count] += slope * (i == j ? change.diagonal : change.other);
    }
  }
  return along_unit;
}

static const PrecisionTable table = {values,
                                     log_prior,
                                     potential,
                                     gradient,
                                     constrain_correlated,
                                     correlated_jacobian,
                                     unconstrain_correlated};

Precision read_cs_precision(SEXP owner, SEXP list) {
  const size_t size = count_field(list, "size", 2, SHRT_MAX);
  const size_t count = flag_field(list, "is_homogeneous") ? 1 : size;
  Symmetry *const term = take_memory(owner, 1, sizeof(Symmetry));
  *term = (Symmetry){.scales = read_correlated(list, count, -1 / ((double)size - 1)),
                     .size = (double)size,
                     .levels = (double)count_field(list, "levels", 1, INT_MAX),
                     .regularization = number_field(list, "regularization", 0, DBL_MAX)};
  return (Precision){.table = &table,
                     .data = term,
                     .value_count = count == 1 ? 2 : count * (count + 1) / 2,
                     .hyperparameter_count = count + 1,
                     .work_length = count};
}
