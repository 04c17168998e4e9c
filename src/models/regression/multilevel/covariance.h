// The covariance of a group term with `size` columns, and its prior.
//
// Its parameters are a lower triangle, packed by columns. The diagonal holds the logarithms of the
// standard deviations, in a `unit` that is sigma or 1. Below it are
// the inverse hyperbolic tangents of the partial correlations, which are independent under the LKJ
// prior (Lewandowski, Kurowicka and Joe, J. Multivariate Anal. 100, 2009).
#ifndef PDMP_MODELS_REGRESSION_MULTILEVEL_COVARIANCE_H
#define PDMP_MODELS_REGRESSION_MULTILEVEL_COVARIANCE_H

#include <stdbool.h>
#include <stddef.h>

// The last four are the arguments of prior_covariance().
typedef struct {
  size_t size;
  double levels;
  bool in_sigma; // its unit is sigma
  double regularization, concentration, shape, scale;
} GroupTerm;

static inline size_t triangle_length(size_t size) {
  return size * (size + 1) / 2;
}

static inline size_t covariance_work_length(size_t size) {
  return 6 * size * size;
}

// The other functions need the `work` that this leaves.
void factor_covariance(const GroupTerm *term, const double *parameters, double log_unit,
                       double *work);

// Packed triangles. The entries of the precision, and of its slopes below, are `stride` apart.
void write_covariance(const GroupTerm *term, const double *work, double *out);
void write_precision(const GroupTerm *term, const double *work, size_t stride, double *out);

// The prior of the parameters, and the normalising constant of the effects of all levels.
double covariance_potential(const GroupTerm *term, const double *parameters, double log_unit,
                            const double *work);

// The gradient of that, and of what has the given slopes in the precision. Returns the derivative
// in log_unit.
double covariance_gradient(const GroupTerm *term, const double *parameters, size_t stride,
                           const double *precision_slopes, double *work, double *out);

#endif
