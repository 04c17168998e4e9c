// The expansions in the step size: of the stationary density, and of the chance of a rejection.
#include <float.h>
#include <math.h>

#include "glue/entry_points.h"
#include "theory/expansion.h"
#include "theory/rejection.h"

#include <R_ext/Applic.h>

// From the list that open_line() makes in R to a Line, and checked means under it. The results
// last until the .Call returns.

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

static Probe open_probe(SEXP handle) {
  const Target *const target = target_from_handle(handle);
  return (Probe){target, take_vector(R_NilValue, NULL, target->dim),
                 take_vector(R_NilValue, NULL, target->dim),
                 take_memory(R_NilValue, target->scratch_bytes, 1)};
}

static Line read_line(SEXP line) {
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

// As line_mean(), but a failure is an error that speaks of `integral`.
static double checked_mean(const Line *line, Function f, double size, const char *integral) {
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

// f2, and its integrals against the target.

// NULL if the line's target has no closed form.
static const ClosedForm *read_form(SEXP line) {
  static const char *const kinds[] = {"function", "gaussian", "quartic", "cauchy", NULL};
  static const ClosedForm *const forms[] = {NULL, &gaussian_form, &quartic_form, &cauchy_form};
  return forms[choice_field(field(line, "target"), "kind", kinds)];
}

// R holds Terms as a named vector.
enum { TERM_COUNT = sizeof(Terms) / sizeof(double) };

static Expansion read_expansion(SEXP line) {
  static const char *const schemes[] = {"RDBDR", "DBRBD", "DRBRD", "DBD", "BDRDB", NULL};
  Expansion expansion = {.line = read_line(line),
                         .form = read_form(line),

                         .scheme = (KnownScheme)choice_field(line, "scheme", schemes),
                         .refresh_rate = number_field(line, "refresh_rate", 0, DBL_MAX)};
  memcpy(&expansion.means, doubles_field(line, "means", TERM_COUNT), sizeof(Terms));
  const bool refreshes_inside = expansion.refresh_rate > 0 && expansion.scheme != SCHEME_RDBDR &&
                                expansion.scheme != SCHEME_BDRDB;
  if (!expansion.form && refreshes_inside) {
    expansion.slope_integrals = doubles_field(line, "slope_integrals", expansion.line.break_count);
  }
  return expansion;
}

SEXP pdmp_f2(SEXP line, SEXP positions, SEXP velocities) {
  const Expansion expansion = read_expansion(line);
  const size_t count = (size_t)Rf_xlength(positions);
  const double *const x = as_doubles(positions, "x", count);
  const double *const v = as_doubles(velocities, "v", count);
  SEXP result = PROTECT(Rf_allocVector(REALSXP, (R_xlen_t)count));
  double *const f2 = REAL(result);
  for (size_t i = 0; i < count; i++) {
    f2[i] = expansion_f2(&expansion, x[i], v[i]);
  }
  UNPROTECT(1);
  return result;
}

static double absolute_f2(double x, const void *expansion) {
  return fabs(expansion_f2(expansion, x, 0));
}

// f2 is a difference of terms of the size of the mean curvature, and is known no better than they.
SEXP pdmp_mean_absolute_f2(SEXP line) {
  const Expansion expansion = read_expansion(line);
  return Rf_ScalarReal(checked_mean(&expansion.line, (Function){absolute_f2, &expansion},
                                    expansion.means.curvature, "the total variation distance"));
}

typedef struct {
  SEXP f;
  const Expansion *expansion;
} Statistic;

static double statistic_at(double x, const void *context) {
  const Statistic *const statistic = context;
  SEXP call = PROTECT(Rf_lang2(statistic->f, PROTECT(Rf_ScalarReal(x))));
  const double value = *as_doubles(PROTECT(Rf_eval(call, R_GlobalEnv)), "f(x)", 1);
  UNPROTECT(3);
  return value;
}

static double statistic_times_f2(double x, const void *context) {
  const Statistic *const statistic = context;
  return statistic_at(x, statistic) * expansion_f2(statistic->expansion, x, 0);
}

// `f` is an R function from one double to one double. `name` is for messages.
SEXP pdmp_line_mean(SEXP line, SEXP f, SEXP name) {
  const Line own = read_line(line);
  const Statistic statistic = {f, NULL};
  return Rf_ScalarReal(
      checked_mean(&own, (Function){statistic_at, &statistic}, 0, as_string(name, "name")));
}

SEXP pdmp_mean_times_f2(SEXP line, SEXP f, SEXP name) {
  const Expansion expansion = read_expansion(line);
  const Statistic statistic = {f, &expansion};
  const double size = expansion.means.curvature *
                      line_rough_size(&expansion.line, (Function){statistic_at, &statistic});
  return Rf_ScalarReal(checked_mean(&expansion.line, (Function){statistic_times_f2, &statistic},
                                    size, as_string(name, "name")));
}

// The constants of a one-dimensional target that its expansion needs.

static double one(double x, const void *line) {
  (void)x;
  (void)line;
  return 1;
}

static double potential(double x, const void *line) {
  return line_potential(line, x);
}

static double squared_slope(double x, const void *line) {
  const double slope = line_slope(line, x);
  return slope * slope;
}

static double curvature(double x, const void *line) {
  return line_curvature(line, x, 1);
}

static double roughness(double x, const void *line) {
  return fabs(line_curvature(line, x, 2) - line_curvature(line, x, 1));
}

static double slope_integral_at(double x, const void *expansion) {
  return slope_integral(expansion, x);
}

// By parts, E psi'' = E psi'^2, which needs no second differences. A wrong gradient or a jump in
// the density breaks that identity. A kink breaks it too, or else makes the differences depend on
// their width.
static double mean_curvature(const Line *line) {
  const char *const name = "the mean curvature of the log density";
  const double by_parts = checked_mean(line, (Function){squared_slope, line}, 0, name);
  // Three digits settle both questions, and a large size spares the work for more.
  const double size = 1e4 * by_parts;
  const Mean direct = line_mean(line, (Function){curvature, line}, size);
  const Mean rough = line_mean(line, (Function){roughness, line}, size);
  if (!(fabs(direct.value - by_parts) < 1e-3 * by_parts && rough.value < 1e-2 * by_parts)) {
    fail("The expansion needs a smooth log density with the right gradient. This target has a "
         "kink, a jump or a wrong gradient: see check_gradient().");
  }
  return by_parts;
}

// Returns `mass`, `means` and `slope_integrals`. The mean of J is NaN unless it is asked for, since
// it is the dearest, and may diverge where the rest is finite.
SEXP pdmp_measure_line(SEXP line, SEXP with_refreshment) {
  Expansion expansion = {.line = read_line(line), .form = read_form(line)};
  Line *const own = &expansion.line;
  const char *names[] = {"mass", "means", "slope_integrals", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  Terms means = {NAN, 0, NAN, NAN};
  if (expansion.form) {
    own->mass = expansion.form->mass * own->scales[0];
    means = stretch_terms(expansion.form->means(), own->scales[0]);
  } else {
    own->mass *= checked_mean(own, (Function){one, own}, 0, "the target's total mass");
    means.curvature = mean_curvature(own);
  }
  if (!expansion.form && Rf_asLogical(with_refreshment) == TRUE) {
    SET_VECTOR_ELT(result, 2, Rf_allocVector(REALSXP, (R_xlen_t)own->break_count));
    double *const table = REAL(VECTOR_ELT(result, 2));
    tabulate_slope_integrals(own, table);
    expansion.slope_integrals = table;
    means.potential = checked_mean(own, (Function){potential, own}, 0, "the mean log density");
    means.slope_integral =
        checked_mean(own, (Function){slope_integral_at, &expansion}, 0, "the bias of refreshment");
  }
  SET_VECTOR_ELT(result, 0, Rf_ScalarReal(own->mass));
  const char *terms[] = {"potential", "slope", "curvature", "slope_integral", ""};
  memcpy(REAL(SET_VECTOR_ELT(result, 1, Rf_mkNamed(REALSXP, terms))), &means, sizeof(means));
  UNPROTECT(1);
  return result;
}

SEXP pdmp_rejection_constant(SEXP handle, SEXP x, SEXP v, SEXP scales, SEXP process) {
  static const char *const processes[] = {"zigzag", "bps", NULL};
  const Probe probe = open_probe(handle);
  const size_t dim = probe.target->dim;
  const StepStart start = {.probe = probe,
                           .x = as_doubles(x, "x", dim),
                           .v = as_doubles(v, "v", dim),
                           .scales = as_doubles(scales, "scales", dim),
                           .gradient = take_vector(R_NilValue, NULL, dim),
                           .turned = take_vector(R_NilValue, NULL, dim)};
  const bool zigzag = choose(as_string(process, "process"), "process", processes) == 0;
  return Rf_ScalarReal(zigzag ? zigzag_rejection_constant(&start)
                              : bouncy_rejection_constant(&start));
}
