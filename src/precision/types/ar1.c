// Stationary autoregressions of order 1, with one variance and one correlation (see correlated.h).
//
// Neighbours in a series that are d steps apart have the correlation r = rho^d, so the steps
// between them need no effects. The link of such a pair adds (1 + r^2) / (2 (1 - r^2)) to both its
// diagonal entries, and has -r / (1 - r^2) between them. Each end of a series adds 1/2. The values
// are that half, and then those two numbers for each of the distinct `gaps`, all over the variance.
#include "precision/types/correlated.h"

#include <limits.h>
#include <math.h>

typedef struct {
  Correlated scales;
  double effects;
  size_t gap_count;
  const double *gaps, *links; // how many links span each gap
} Ar1;

// The work space has these for each gap: r, 1 - r^2, and the derivative of r in z.
enum { CORRELATION, REST, SLOPE, PER_GAP };

static double log_sd(PrecisionPoint at) {
  return at.hyperparameters[0] + at.log_unit;
}

static void values(const Precision *precision, PrecisionPoint at, size_t stride, double *out) {
  const Ar1 *const term = precision->data;
  const RangeShares shares = range_shares(precision, at);
  const double rho = shares.below - shares.above;
  const double log_size = log1p(-2 * fmin(shares.below, shares.above));
  const double inverse = exp(-2 * log_sd(at));
  out[0] = inverse / 2;
  for (size_t k = 0; k < term->gap_count; k++) {
    double *const link = at.work + k * PER_GAP;
    const double power = pow(rho, term->gaps[k] - 1);
    link[CORRELATION] = power * rho;
    link[REST] = -expm1(2 * term->gaps[k] * log_size);
    link[SLOPE] = term->gaps[k] * power * 4 * shares.below * shares.above;
    out[(2 * k + 1) * stride] = inverse * (1 / link[REST] - 0.5);
    out[(2 * k + 2) * stride] = -inverse * link[CORRELATION] / link[REST];
  }
}

static double potential(const Precision *precision, PrecisionPoint at) {
  const Ar1 *const term = precision->data;
  double sum = correlated_prior(precision, at) + term->effects * log_sd(at);
  for (size_t k = 0; k < term->gap_count; k++) {
    sum += term->links[k] * log(at.work[k * PER_GAP + REST]) / 2;
  }
  return sum;
}

static double gradient(const Precision *precision, PrecisionPoint at, size_t stride,
                       const double *slopes, double *out) {
  const Ar1 *const term = precision->data;
  const double inverse = exp(-2 * log_sd(at));
  correlated_prior_gradient(precision, at, out);
  double along_sd = term->effects - inverse * slopes[0];
  for (size_t k = 0; k < term->gap_count; k++) {
    const double *const link = at.work + k * PER_GAP;
    const double r = link[CORRELATION];
    const double within = inverse * slopes[(2 * k + 1) * stride];
    const double between = inverse * slopes[(2 * k + 2) * stride];
    along_sd -= (within * (1 + r * r) - 2 * between * r) / link[REST];
    const double along_r = (2 * within * r - between * (1 + r * r)) / link[REST];
    out[1] += (along_r - term->links[k] * r) * link[SLOPE] / link[REST];
  }
  out[0] += along_sd;
  return along_sd;
}

static const PrecisionTable table = {values,
                                     log_correlated_prior,
                                     potential,
                                     gradient,
                                     constrain_correlated,
                                     correlated_jacobian,
                                     unconstrain_correlated};

Precision read_ar1_precision(SEXP owner, SEXP list) {
  const size_t count = (size_t)Rf_xlength(field(list, "gaps"));
  Ar1 *const term = take_memory(owner, 1, sizeof(Ar1));
  *term = (Ar1){.scales = read_correlated(list, 1, -1),
                .effects = (double)count_field(list, "effects", 1, INT_MAX),
                .gap_count = count,
                .gaps = doubles_field(list, "gaps", count),
                .links = doubles_field(list, "links", count)};
  return (Precision){.table = &table,
                     .data = term,
                     .value_count = 2 * count + 1,
                     .hyperparameter_count = 2,
                     .work_length = PER_GAP * count};
}
