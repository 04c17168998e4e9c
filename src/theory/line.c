#include "theory/line.h"

#include <math.h>

static const double rightwards = 1;

// Far from every mode, a potential changes its shape only over distances of that order.
static double local_length(const Line *line, double x) {
  double length = fmin(x - line->lower, line->upper - x);
  for (size_t k = 0; k < line->mode_count; k++) {
    length = fmin(length, fmax(line->scales[k], fabs(x - line->modes[k]) / 4));
  }
  return length;
}

double line_potential(const Line *line, double x) {
  const Probe *const probe = &line->probe;
  probe->point[0] = x;
  return probe->target->table->potential(probe->target, probe->point, probe->scratch) - line->level;
}

// Zero outside the support, and where the user's own arithmetic is about to underflow.
static double line_density(const Line *line, double x) {
  const double potential = x > line->lower && x < line->upper ? line_potential(line, x) : INFINITY;
  return potential < 700 ? exp(-potential) / line->mass : 0;
}

double line_slope(const Line *line, double x) {
  return slope_along(&line->probe, &x, &rightwards, local_length(line, x));
}

double line_curvature(const Line *line, double x, double coarseness) {
  const double length = coarseness * local_length(line, x);
  return derivatives_along(&line->probe, &x, &rightwards, length).second;
}

typedef struct {
  const Line *line;
  Function f;
} Weighted;

static double weighted_value(double x, const void *context) {
  const Weighted *const weighted = context;
  const double density = line_density(weighted->line, x);
  return density > 0 ? density * weighted->f.at(x, weighted->f.context) : 0;
}

double line_rough_size(const Line *line, Function f) {
  const Weighted weighted = {line, f};
  double size = 0;
  for (size_t k = 0; k + 1 < line->break_count; k++) {
    const double width = line->breaks[k + 1] - line->breaks[k];
    const double part = width * fabs(weighted_value(line->breaks[k] + width / 2, &weighted));
    size += isfinite(part) ? part : 0;
  }
  return size;
}

// What lies beyond the last panel of a tail. Under a power law the panels form a geometric series,
// and the integral exists just if that does. NaN if it does not.
static double beyond(double before_last, double last, double size) {
  if (fabs(last) <= 1e-10 * size) {
    return 0;
  }
  const double ratio = last / before_last;
  return fabs(ratio) < 0.99 ? last * ratio / (1 - ratio) : NAN;
}

Mean line_mean(const Line *line, Function f, double size) {
  const Weighted weighted = {line, f};
  const Function integrand = {weighted_value, &weighted};
  const double *const breaks = line->breaks;
  const size_t panels = line->break_count - 1;
  const double negligible = 1e-11 * fmax(size, line_rough_size(line, f));
  double sum = 0;
  double magnitude = 0;
  double error = 0;
  double first[2] = {0, 0};
  double last[2] = {0, 0};
  for (size_t k = 0; k < panels; k++) {
    const Estimate part = line->quadrature(integrand, breaks[k], breaks[k + 1], negligible);
    if (!isfinite(part.value)) {
      return (Mean){MEAN_NOT_FINITE, NAN, (breaks[k] + breaks[k + 1]) / 2};
    }
    sum += part.value;
    magnitude += fabs(part.value);
    error += part.error;
    if (k < 2) {
      first[k] = part.value;
    }
    last[1] = last[0];
    last[0] = part.value;
  }
  size = fmax(size, magnitude);
  const double left = beyond(first[1], first[0], size);
  const double right = beyond(last[1], last[0], size);
  if (isnan(left) || isnan(right)) {
    return (Mean){MEAN_DIVERGES, NAN, isnan(right) ? line->upper : line->lower};
  }
  return (Mean){error <= 1e-3 * size ? MEAN_FOUND : MEAN_INACCURATE, sum + left + right, NAN};
}
