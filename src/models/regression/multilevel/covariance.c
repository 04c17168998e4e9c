#include "models/regression/multilevel/covariance.h"

#include <math.h>

// The work space holds these square matrices, by rows. ROOT is the lower triangular T of T T', and
// REACH[i, j] the length of row i of T from column j on.
enum { ROOT, INVERSE, PARTIAL, REACH, FIRST_PRODUCT, SECOND_PRODUCT };

#define ENTRY(matrix, i, j) work[((size_t)(matrix)*term->size + (i)) * term->size + (j)]

static size_t packed(const GroupTerm *term, size_t i, size_t j) {
  return j * term->size - j * (j + 1) / 2 + i;
}

void factor_covariance(const GroupTerm *term, const double *parameters, double log_unit,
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

void write_covariance(const GroupTerm *term, const double *work, double *out) {
  for (size_t j = 0; j < term->size; j++) {
    for (size_t i = j; i < term->size; i++, out++) {
      *out = 0;
      for (size_t k = 0; k <= j; k++) {
        *out += ENTRY(ROOT, i, k) * ENTRY(ROOT, j, k);
      }
    }
  }
}

void write_precision(const GroupTerm *term, const double *work, size_t stride, double *out) {
  for (size_t j = 0; j < term->size; j++) {
    for (size_t i = j; i < term->size; i++, out += stride) {
      *out = 0;
      for (size_t k = i; k < term->size; k++) {
        *out += ENTRY(INVERSE, k, i) * ENTRY(INVERSE, k, j);
      }
    }
  }
}

// The standard deviations are scale t sqrt(size w), with a Gamma t and Dirichlet shares w. In their
// logarithms, the density is t^shape exp(-t) prod(w^concentration).
static double variance_part(const GroupTerm *term, const double *parameters, size_t i) {
  return exp(2 * parameters[packed(term, i, i)]) / ((double)term->size * term->scale * term->scale);
}

static double total_variance(const GroupTerm *term, const double *parameters) {
  double sum = 0;
  for (size_t i = 0; i < term->size; i++) {
    sum += variance_part(term, parameters, i);
  }
  return sum;
}

static double power_of_total(const GroupTerm *term) {
  return 2 * term->concentration * (double)term->size - term->shape;
}

// The density of a parameter in column j has this power of its hyperbolic secant: one for each
// level, from det T, against the LKJ prior's.
static double power_of_secant(const GroupTerm *term, size_t j) {
  return 2 * term->regularization + (double)(term->size - 2 - j) - term->levels;
}

double covariance_potential(const GroupTerm *term, const double *parameters, double log_unit,
                            const double *work) {
  const double total = sqrt(total_variance(term, parameters));
  double sum = total + power_of_total(term) * log(total);
  for (size_t i = 0; i < term->size; i++) {
    const double log_sd = parameters[packed(term, i, i)];
    sum += term->levels * (log_sd + log_unit) - 2 * term->concentration * log_sd;
    for (size_t j = 0; j < i; j++) {
      sum -= power_of_secant(term, j) * log(ENTRY(REACH, i, j + 1) / ENTRY(REACH, i, j));
    }
  }
  return sum;
}

// With V = T^-1, the precision is V'V. If S is the symmetric matrix of its slopes with a doubled
// diagonal, the slopes in T are -V'(V S V'). They are left in FIRST_PRODUCT.
static void find_root_slopes(const GroupTerm *term, size_t stride, const double *slopes,
                             double *work) {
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

double covariance_gradient(const GroupTerm *term, const double *parameters, size_t stride,
                           const double *precision_slopes, double *work, double *out) {
  find_root_slopes(term, stride, precision_slopes, work);
  const double total = total_variance(term, parameters);
  const double along_total = (sqrt(total) + power_of_total(term)) / total;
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
    out[packed(term, i, i)] = rest + term->levels - 2 * term->concentration +
                              along_total * variance_part(term, parameters, i);
  }
  return along_unit;
}
