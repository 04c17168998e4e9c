#include "targets/dispersion.h"

#include <math.h>

double dispersion_potential(const DispersionTerms *terms, const Kernels *kernels,
                            double logarithm) {
  const double s = exp(logarithm);
  return kernels->log_gamma_sum(terms->count, terms->values, terms->weights, s) -
         terms->power * logarithm + s * (terms->rate - terms->entropy * logarithm);
}

double dispersion_gradient(const DispersionTerms *terms, const Kernels *kernels, double logarithm) {
  const double s = exp(logarithm);
  const double digammas = kernels->digamma_sum(terms->count, terms->values, terms->weights, s);
  return s * (digammas + terms->rate - terms->entropy * (logarithm + 1)) - terms->power;
}

// Away from the mode the potential need not be convex. The slope's own size then stands in, which
// keeps a Newton step within a factor of e.
double dispersion_curvature(const Target *target, const double *x, void *scratch, double *work) {
  const size_t last = target->dim - 1;
  const double width = 1e-3;
  double *const gradient = work + padded(target->dim);
  double slopes[2];
  memcpy(work, x, target->dim * sizeof(double));
  for (size_t side = 0; side < 2; side++) {
    work[last] = x[last] + (side ? width : -width);
    target->table->gradient(target, work, scratch, gradient);
    slopes[side] = gradient[last];
  }
  return fmax(fmax((slopes[1] - slopes[0]) / (2 * width), fabs(slopes[0] + slopes[1]) / 2), 0.01);
}
