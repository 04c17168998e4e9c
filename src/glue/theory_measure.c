// The constants of a one-dimensional target that its expansion needs.
#include <math.h>

#include "glue/entry_points.h"
#include "glue/theory_expansion.h"
#include "glue/theory_line.h"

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
  SET_VECTOR_ELT(result, 1, terms_as_list(means));
  UNPROTECT(1);
  return result;
}
