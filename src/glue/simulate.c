// Scheme DJD for any piecewise deterministic Markov process that is written as R functions.
#include <float.h>
#include <limits.h>
#include <math.h>

#include "glue/entry_points.h"
#include "r/callbacks.h"
#include "r/settings.h"

enum { MOST_JUMPS = 100000 };

typedef struct {
  SEXP scope;                          // binds the symbols below
  SEXP flow, vector_field, rate, jump; // one of the first two is NULL
  SEXP names;
  size_t dim;
  double *state;
  double *midpoint, *velocity; // room for following a vector field
  Stream stream;
  double step, jumps; // taken so far
} Path;

// Calls the `function` with a state, and with a `time` unless that is NULL.
static void evaluate(const Path *path, SEXP function, const double *state, const double *time,
                     size_t length, double *out) {
  const char *const name = CHAR(PRINTNAME(function));
  SEXP point = PROTECT(point_as_vector(path->dim, state, path->names));
  SEXP duration = PROTECT(time ? Rf_ScalarReal(*time) : R_NilValue);
  SEXP call = PROTECT(time ? Rf_lang3(function, point, duration) : Rf_lang2(function, point));
  SEXP value = PROTECT(Rf_eval(call, path->scope));
  if (!Rf_isNumeric(value)) {
    fail("`%s` must return numbers, but returned an object of type %s in step %.0f.", name,
         Rf_isFactor(value) ? "factor" : Rf_type2char(TYPEOF(value)), path->step);
  }
  if ((size_t)Rf_xlength(value) != length) {
    fail("`%s` must return a value of length %.0f, but returned one of length %.0f in step %.0f.",
         name, (double)length, (double)Rf_xlength(value), path->step);
  }
  const double *const numbers = REAL(PROTECT(Rf_coerceVector(value, REALSXP)));
  for (size_t i = 0; i < length; i++) {
    out[i] = numbers[i];
    if (!isfinite(out[i])) {
      fail("`%s` returned a value that is not finite in step %.0f.", name, path->step);
    }
  }
  UNPROTECT(5);
}

// D. A vector field is followed by the explicit midpoint rule, whose error is of the same order as
// the splitting's.
static void drift(Path *path, double time) {
  if (path->flow) {
    evaluate(path, path->flow, path->state, &time, path->dim, path->state);
    return;
  }
  evaluate(path, path->vector_field, path->state, NULL, path->dim, path->velocity);
  for (size_t i = 0; i < path->dim; i++) {
    path->midpoint[i] = path->state[i] + time / 2 * path->velocity[i];
  }
  evaluate(path, path->vector_field, path->midpoint, NULL, path->dim, path->velocity);
  for (size_t i = 0; i < path->dim; i++) {
    path->state[i] += time * path->velocity[i];
  }
}

// J. Without the flow, the rate is constant between jumps, so the waits are exponential.
static void jump(Path *path, double time) {
  for (int count = 0; count <= MOST_JUMPS; count++) {
    double rate = NAN;
    evaluate(path, path->rate, path->state, NULL, 1, &rate);
    if (rate < 0) {
      fail("`rate` must not be negative, but returned %g in step %.0f.", rate, path->step);
    }
    const double budget = stream_exponential(&path->stream);
    if (budget >= rate * time) {
      return;
    }
    time -= budget / rate;
    evaluate(path, path->jump, path->state, NULL, path->dim, path->state);
    path->jumps++;
  }
  fail("Step %.0f took more than %d jumps. Either the process explodes, or `step_size` is "
       "far too large for its `rate`.",
       path->step, MOST_JUMPS);
}

static Path start_path(SEXP spec, SEXP scope) {
  const size_t dim = (size_t)Rf_xlength(field(spec, "state"));
  const bool exact = !Rf_isNull(field(spec, "flow"));
  Path path = {.scope = scope,
               .flow = exact ? bind_function(spec, "flow", scope) : NULL,
               .vector_field = exact ? NULL : bind_function(spec, "vector_field", scope),
               .rate = bind_function(spec, "rate", scope),
               .jump = bind_function(spec, "jump", scope),
               .names = Rf_getAttrib(field(spec, "state"), R_NamesSymbol),
               .dim = dim,
               .state = take_field(R_NilValue, spec, "state", dim),
               .midpoint = take_vector(R_NilValue, NULL, dim),
               .velocity = take_vector(R_NilValue, NULL, dim),
               .stream = read_seed(field(spec, "stream"))};
  return path;
}

// Returns a matrix with the start, and every `thin`-th state, as rows. Its attribute `jumps` counts
// the jumps up to each.
SEXP pdmp_simulate(SEXP spec) {
  const double step_size = number_field(spec, "step_size", 0, DBL_MAX);
  const size_t thin = count_field(spec, "thin", 1, INT_MAX);
  const size_t rows = count_field(spec, "iter", 1, INT_MAX - 1) / thin + 1;
  Path path = start_path(spec, PROTECT(R_NewEnv(R_GlobalEnv, FALSE, 0)));
  SEXP states = PROTECT(Rf_allocMatrix(REALSXP, (int)rows, (int)path.dim));
  SEXP jumps = PROTECT(Rf_allocVector(REALSXP, (R_xlen_t)rows));
  for (size_t row = 0; row < rows; row++) {
    for (size_t k = 0; row > 0 && k < thin; k++) {
      path.step++;
      drift(&path, step_size / 2);
      jump(&path, step_size);
      drift(&path, step_size / 2);
    }
    for (size_t i = 0; i < path.dim; i++) {
      REAL(states)[i * rows + row] = path.state[i];
    }
    REAL(jumps)[row] = path.jumps;
  }
  Rf_setAttrib(states, Rf_install("jumps"), jumps);
  UNPROTECT(3);
  return states;
}
