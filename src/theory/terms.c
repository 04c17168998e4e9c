#include "theory/terms.h"

#include <math.h>

#define HALF_TURN 3.14159265358979323846
#define ROOT_OF_TURN 2.50662827463100050242
#define GAMMA_OF_QUARTER 3.62560990822190831193

static Terms gaussian_at(double z) {
  return (Terms){z * z / 2, z, 1, fabs(z) * z * z / 3};
}

static Terms gaussian_means(void) {
  return (Terms){0.5, 0, 1, 4 / (3 * ROOT_OF_TURN)};
}

const ClosedForm gaussian_form = {gaussian_at, gaussian_means, ROOT_OF_TURN};

static Terms quartic_at(double z) {
  const double cube = z * z * z;
  return (Terms){cube * z, 4 * cube, 12 * z * z, 16 * fabs(z) * cube * cube / 7};
}

// The mean of |z|^k is Gamma((k + 1) / 4) / Gamma(1 / 4).
static Terms quartic_means(void) {
  return (Terms){0.25, 0, 12 * tgamma(0.75) / GAMMA_OF_QUARTER, 16 / (7 * GAMMA_OF_QUARTER)};
}

const ClosedForm quartic_form = {quartic_at, quartic_means, GAMMA_OF_QUARTER / 2};

static Terms cauchy_at(double z) {
  const double height = 1 / (1 + z * z);
  return (Terms){2 * log(hypot(1, z)), 2 * z * height, 2 * height * (2 * height - 1),
                 2 * (atan(fabs(z)) - fabs(z) * height)};
}

static Terms cauchy_means(void) {
  return (Terms){log(4), 0, 0.5, HALF_TURN / 2 - 2 / HALF_TURN};
}

const ClosedForm cauchy_form = {cauchy_at, cauchy_means, HALF_TURN};

Terms stretch_terms(Terms terms, double scale) {
  return (Terms){terms.potential, terms.slope / scale, terms.curvature / (scale * scale),
                 terms.slope_integral / scale};
}
