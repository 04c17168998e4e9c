#include "theory/expansion.h"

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

static double signed_square_of_slope(double x, const void *line) {
  const double slope = line_slope(line, x);
  return slope * fabs(slope);
}

static double integrate_slope(const Line *line, double from, double to) {
  const Function integrand = {signed_square_of_slope, line};
  const double negligible = 1e-10 / line->scales[0];
  return from == to ? 0 : line->quadrature(integrand, from, to, negligible).value;
}

// The last break met on the way from the highest mode, itself a break, to x.
static size_t break_before(const Line *line, double x) {
  size_t k = 0;
  while (k + 1 < line->break_count && line->breaks[k + 1] <= x) {
    k++;
  }
  return line->breaks[k] < x && x < line->modes[0] && k + 1 < line->break_count ? k + 1 : k;
}

void tabulate_slope_integrals(const Line *line, double *out) {
  const double *const breaks = line->breaks;
  const size_t top = break_before(line, line->modes[0]);
  out[top] = 0;
  for (size_t k = top + 1; k < line->break_count; k++) {
    out[k] = out[k - 1] + integrate_slope(line, breaks[k - 1], breaks[k]);
  }
  for (size_t k = top; k > 0; k--) {
    out[k - 1] = out[k] + integrate_slope(line, breaks[k], breaks[k - 1]);
  }
}

double slope_integral(const Expansion *expansion, double x) {
  const Line *const line = &expansion->line;
  const size_t k = break_before(line, x);
  return expansion->slope_integrals[k] + integrate_slope(line, line->breaks[k], x);
}

// J costs a quadrature, so it is left at 0 unless it is wanted.
static Terms terms_at(const Expansion *expansion, double x, bool wants_integral) {
  const Line *const line = &expansion->line;
  if (expansion->form) {
    const double scale = line->scales[0];
    return stretch_terms(expansion->form->at((x - line->modes[0]) / scale), scale);
  }
  const double potential = line_potential(line, x);
  if (!isfinite(potential)) {
    return (Terms){NAN, NAN, NAN, NAN};
  }
  return (Terms){potential, line_slope(line, x), line_curvature(line, x, 1),
                 wants_integral ? slope_integral(expansion, x) : 0};
}

// Schemes that reduce to DBD differ only in what a refreshment between the two drifts adds.
static const struct {
  double linear, quadratic;
} refreshment_weights[] = {[SCHEME_RDBDR] = {0, 0},
                           [SCHEME_DBRBD] = {1.0 / 8, 0},
                           [SCHEME_DRBRD] = {1.0 / 4, 1.0 / 8},
                           [SCHEME_DBD] = {1.0 / 6, 1.0 / 12}};

static double f2_bounce_inside(const Expansion *expansion, double x) {
  const double rate = expansion->refresh_rate;
  const double linear = refreshment_weights[expansion->scheme].linear * rate;
  const double quadratic = refreshment_weights[expansion->scheme].quadratic * rate * rate;
  const Terms *const mean = &expansion->means;
  const Terms here = terms_at(expansion, x, linear > 0);
  double f2 = (mean->curvature - here.curvature) / 24;
  if (linear > 0) {
    f2 += linear * (mean->slope_integral - here.slope_integral) +
          quadratic * (mean->potential - here.potential);
  }
  return f2;
}

static double f2_bounce_outside(const Expansion *expansion, double x, double v) {
  const Terms here = terms_at(expansion, x, false);
  const double share_downhill = v == 0 ? 0.5 : v * here.slope < 0;
  return expansion->means.curvature / 24 + here.curvature / 12 -
         share_downhill * here.slope * here.slope / 4;
}

double expansion_f2(const Expansion *expansion, double x, double v) {
  return expansion->scheme == SCHEME_BDRDB ? f2_bounce_outside(expansion, x, v)
                                           : f2_bounce_inside(expansion, x);
}
