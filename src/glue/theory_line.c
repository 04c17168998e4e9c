#include "glue/theory_line.h"

#include <R_ext/Applic.h>
#include <float.h>
#include <math.h>

#include "glue/targets.h"

typedef struct {
  Function integrand;
  bool finite;
} Integration;

// QUADPACK cannot be told to stop, so after a value that is not finite it is given zeros.
static void evaluate_in_place(double *x, int count, void *context) {
  Integration *const integration = context;
  const Function f = integration->integrand;
  for (int i = 0; i < count; i++) {
    const double value = integration->finite ? f.at(x[i], f.context) : NAN;
    integration->finite = isfinite(value);
    x[i] = integration->finite ? value : 0;
  }
}

// The routine behind stats::integrate().
static Estimate r_quadrature(Function integrand, double lower, double upper, double negligible) {
  enum { PIECES = 200 };
  R_CheckUserInterrupt();
  Integration integration = {integrand, true};
  Estimate estimate = {0, 0};
  double relative = 1e-10;
  double work[4 * PIECES];
  int order[PIECES];
  int limit = PIECES;
  int work_length = 4 * PIECES;
  int evaluations = 0;
  int code = 0;
  int used = 0;
  Rdqags(evaluate_in_place, &integration, &lower, &upper, &negligible, &relative, &estimate.value,
         &estimate.error, &evaluations, &code, &limit, &work_length, &used, order, work);
  // Beside a pole, extrapolation finds a finite value with a small error, and only the code tells.
  enum { PROBABLY_DIVERGENT = 5 };
  if (code == PROBABLY_DIVERGENT) {
    estimate.error = fmax(estimate.error, fabs(estimate.value));
  }
  return integration.finite ? estimate : (Estimate){NAN, NAN};
}

Probe open_probe(SEXP handle) {
  const Target *const target = target_from_handle(handle);
  return (Probe){target, take_vector(R_NilValue, NULL, target->dim),
                 take_vector(R_NilValue, NULL, target->dim),
                 take_memory(R_NilValue, target->scratch_bytes, 1)};
}

Line read_line(SEXP line) {
  const Probe probe = open_probe(field(line, "handle"));
  const size_t modes = (size_t)Rf_xlength(field(line, "modes"));
  const size_t breaks = (size_t)Rf_xlength(field(line, "breaks"));
  if (probe.target->dim != 1 || modes < 1 || breaks < 1) {
    fail("A line needs a target of one variable, with `modes` and `breaks`.");
  }
  const double *const support = doubles_field(line, "support", 2);
  return (Line){.probe = probe,
                .quadrature = r_quadrature,
                .modes = doubles_field(line, "modes", modes),
                .scales = doubles_field(line, "scales", modes),
                .mode_count = modes,
                .breaks = doubles_field(line, "breaks", breaks),
                .break_count = breaks,
                .lower = support[0],
                .upper = support[1],
                .level = number_field(line, "level", -DBL_MAX, DBL_MAX),
                .mass =
                    Rf_isNull(field(line, "mass")) ? 1 : number_field(line, "mass", 0, DBL_MAX)};
}

double checked_mean(const Line *line, Function f, double size, const char *integral) {
  const Mean mean = line_mean(line, f, size);
  switch (mean.status) {
  case MEAN_FOUND:
    break;
  case MEAN_NOT_FINITE:
    fail("The integral for %s diverges or is undefined: its integrand is not finite near x = %.4g.",
         integral, mean.place);
  case MEAN_DIVERGES:
    if (isfinite(mean.place)) {
      fail("The integral for %s diverges at an end of the target's support.", integral);
    }
    fail("The integral for %s diverges in the %s tail.", integral,
         mean.place > 0 ? "right" : "left");
  case MEAN_INACCURATE:
    fail("The integral for %s diverges, or its integrand is too far from smooth for quadrature.",
         integral);
  }
  return mean.value;
}
