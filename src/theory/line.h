// A one-dimensional target, with what partition_line() in R found out about it, and means under it.
#ifndef PDMP_THEORY_LINE_H
#define PDMP_THEORY_LINE_H

#include "theory/derivatives.h"

typedef struct {
  double (*at)(double x, const void *context);
  const void *context;
} Function;

typedef struct {
  double value, error;
} Estimate;

// An adaptive rule for a finite interval. It may stop once its error is below `negligible`, and
// gives NaN if it meets a value that is not finite. Calls may nest.
typedef Estimate (*Quadrature)(Function integrand, double lower, double upper, double negligible);

typedef struct {
  Probe probe;
  Quadrature quadrature;
  const double *modes, *scales; // the highest mode comes first
  size_t mode_count;
  // The ends of the panels of integration, in order. The outer panels grow, or shrink towards an
  // end of the support, by a constant factor.
  const double *breaks;
  size_t break_count;
  double lower, upper; // of the support
  double level;        // the potential at the highest mode
  double mass;         // the integral of exp(level - potential)
} Line;

// The potential above its level.
double line_potential(const Line *line, double x);
double line_slope(const Line *line, double x);
// `coarseness` widens the differences, which changes nothing where the potential is smooth.
double line_curvature(const Line *line, double x, double coarseness);

typedef enum { MEAN_FOUND, MEAN_NOT_FINITE, MEAN_DIVERGES, MEAN_INACCURATE } MeanStatus;

typedef struct {
  MeanStatus status;
  double value;
  double place; // where it failed
} Mean;

// The mean of |f| from one point per panel: its order of magnitude.
double line_rough_size(const Line *line, Function f);

// Errors are judged against the mean of |f|, or against `size` if that is larger, as it must be
// where f may be nothing but rounding error.
Mean line_mean(const Line *line, Function f, double size);

#endif
