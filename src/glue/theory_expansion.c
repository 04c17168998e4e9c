// f2, and its integrals against the target.
#include "glue/theory_expansion.h"

#include <float.h>
#include <math.h>

#include "glue/entry_points.h"
#include "glue/theory_line.h"

const ClosedForm *read_form(SEXP line) {
  static const char *const kinds[] = {"function", "gaussian", "quartic", "cauchy", NULL};
  static const ClosedForm *const forms[] = {NULL, &gaussian_form, &quartic_form, &cauchy_form};
  return forms[choice_field(field(line, "target"), "kind", kinds)];
}

SEXP terms_as_list(Terms terms) {
  const char *names[] = {"potential", "slope", "curvature", "slope_integral", ""};
  SEXP list = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(list, 0, Rf_ScalarReal(terms.potential));
  SET_VECTOR_ELT(list, 1, Rf_ScalarReal(terms.slope));
  SET_VECTOR_ELT(list, 2, Rf_ScalarReal(terms.curvature));
  SET_VECTOR_ELT(list, 3, Rf_ScalarReal(terms.slope_integral));
  UNPROTECT(1);
  return list;
}

static Terms read_terms(SEXP list) {
  return (Terms){*doubles_field(list, "potential", 1), *doubles_field(list, "slope", 1),
                 *doubles_field(list, "curvature", 1), *doubles_field(list, "slope_integral", 1)};
}

static Expansion read_expansion(SEXP line) {
  static const char *const schemes[] = {"RDBDR", "DBRBD", "DRBRD", "DBD", "BDRDB", NULL};
  Expansion expansion = {.line = read_line(line),
                         .form = read_form(line),
                         .means = read_terms(field(line, "means")),
                         .scheme = (KnownScheme)choice_field(line, "scheme", schemes),
                         .refresh_rate = number_field(line, "refresh_rate", 0, DBL_MAX)};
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

// f2 is a difference of terms of this size, so it is known no better than they are.
static double size_of_terms(const Expansion *expansion) {
  return expansion->means.curvature;
}

SEXP pdmp_mean_absolute_f2(SEXP line) {
  const Expansion expansion = read_expansion(line);
  return Rf_ScalarReal(checked_mean(&expansion.line, (Function){absolute_f2, &expansion},
                                    size_of_terms(&expansion), "the total variation distance"));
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
  const double size = size_of_terms(&expansion) *
                      line_rough_size(&expansion.line, (Function){statistic_at, &statistic});
  return Rf_ScalarReal(checked_mean(&expansion.line, (Function){statistic_times_f2, &statistic},
                                    size, as_string(name, "name")));
}
