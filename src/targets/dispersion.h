// The part of a Gamma or negative binomial potential that holds no coefficient. Its variable is the
// logarithm of the dispersion, which has an Exponential(1) prior.
#ifndef PDMP_TARGETS_DISPERSION_H
#define PDMP_TARGETS_DISPERSION_H

#include "targets/target.h"

// With s the dispersion, the part is
//   sum(weights log(gamma(values + s))) - power log(s) + rate s - entropy s log(s).
typedef struct {
  size_t count;
  const double *values, *weights; // padded
  double power, rate, entropy;
} DispersionTerms;

double dispersion_potential(const DispersionTerms *terms, const Kernels *kernels, double logarithm);
double dispersion_gradient(const DispersionTerms *terms, const Kernels *kernels, double logarithm);

// A positive stand-in for the second derivative of a target's whole potential in its last
// coordinate. `work` has room for two padded vectors.
double dispersion_curvature(const Target *target, const double *x, void *scratch, double *work);

#endif
