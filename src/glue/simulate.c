// Scheme DJD for a process written as R functions.
#include <float.h>
#include <limits.h>
#include <math.h>

#include "glue/entry_points.h"
#include "r/memory.h"
#include "theory/djd.h"

typedef struct {
  SEXP scope; // binds the functions, so that errors show their names and not their bodies
  SEXP flow, vector_field, rate, jump;
  SEXP names;
  size_t dim;
  double step; // for messages
} Model;

// New each time, because the function may keep it.
static SEXP state_as_vector(const Model *model, const double *state) {
  SEXP vector = PROTECT(Rf_allocVector(REALSXP, (R_xlen_t)model->dim));
  vector_scale(model->dim, 1, state, REAL(vector));
  if (model->names != R_NilValue) {
    Rf_setAttrib(vector, R_NamesSymbol, model->names);
  }
  UNPROTECT(1);
  return vector;
}

static void evaluate(const Model *model, SEXP call, size_t length, double *out) {
  const char *const name = CHAR(PRINTNAME(CAR(call)));
  SEXP value = PROTECT(Rf_eval(call, model->scope));
  if (!Rf_isNumeric(value)) {
    fail("`%s` must return numbers, but returned an object of type %s in step %.0f.", name,
         Rf_isFactor(value) ? "factor" : Rf_type2char(TYPEOF(value)), model->step);
  }
  if ((size_t)Rf_xlength(value) != length) {
    fail("`%s` must return a value of length %.0f, but returned one of length %.0f in step %.0f.",
         name, (double)length, (double)Rf_xlength(value), model->step);
  }
  const double *const numbers = REAL(PROTECT(Rf_coerceVector(value, REALSXP)));
  for (size_t i = 0; i < length; i++) {
    out[i] = numbers[i];
    if (!isfinite(out[i])) {
      fail("`%s` returned a value that is not finite in step %.0f.", name, model->step);
    }
  }
  UNPROTECT(2);
}

static void call_on_state(const Model *model, SEXP function, const double *state, size_t length,
                          double *out) {
  SEXP argument = PROTECT(state_as_vector(model, state));
  evaluate(model, PROTECT(Rf_lang2(function, argument)), length, out);
  UNPROTECT(2);
}

static void flow(const void *context, double time, double *state) {
  const Model *const model = context;
  SEXP argument = PROTECT(state_as_vector(model, state));
  SEXP duration = PROTECT(Rf_ScalarReal(time));
  evaluate(model, PROTECT(Rf_lang3(model->flow, argument, duration)), model->dim, state);
  UNPROTECT(3);
}

static void vector_field(const void *context, const double *state, double *out) {
  const Model *const model = context;
  call_on_state(model, model->vector_field, state, model->dim, out);
}

static double rate(const void *context, const double *state) {
  const Model *const model = context;
  double value = NAN;
  call_on_state(model, model->rate, state, 1, &value);
  if (value < 0) {
    fail("`rate` must not be negative, but returned %g in step %.0f.", value, model->step);
  }
  return value;
}

static void jump(const void *context, double *state) {
  const Model *const model = context;
  call_on_state(model, model->jump, state, model->dim, state);
}

static SEXP bind_function(SEXP spec, const char *name, SEXP scope) {
  SEXP symbol = Rf_install(name);
  Rf_defineVar(symbol, field(spec, name), scope);
  return symbol;
}

static Path start_path(SEXP spec, size_t dim) {
  Path path = {.state = take_field(R_NilValue, spec, "state", dim),
               .midpoint = take_vector(R_NilValue, NULL, dim),
               .velocity = take_vector(R_NilValue, NULL, dim)};
  SEXP stream = field(spec, "stream");
  if (TYPEOF(stream) != RAWSXP || Rf_xlength(stream) != STREAM_BYTES) {
    fail("`stream` must hold %d raw bytes.", STREAM_BYTES);
  }
  stream_load(&path.stream, RAW(stream));
  return path;
}

// Returns a matrix with the start, and every `thin`-th state, as rows. Its attribute `jumps` counts
// the jumps up to each.
SEXP pdmp_simulate(SEXP spec) {
  const size_t dim = (size_t)Rf_xlength(field(spec, "state"));
  const double step_size = number_field(spec, "step_size", 0, DBL_MAX);
  const size_t thin = count_field(spec, "thin", 1, INT_MAX);
  const size_t rows = count_field(spec, "iter", 1, INT_MAX - 1) / thin + 1;
  const bool exact = !Rf_isNull(field(spec, "flow"));

  SEXP scope = PROTECT(R_NewEnv(R_GlobalEnv, FALSE, 0));
  Model model = {.scope = scope,
                 .flow = bind_function(spec, "flow", scope),
                 .vector_field = bind_function(spec, "vector_field", scope),
                 .rate = bind_function(spec, "rate", scope),
                 .jump = bind_function(spec, "jump", scope),
                 .names = Rf_getAttrib(field(spec, "state"), R_NamesSymbol),
                 .dim = dim};
  const Pdmp process = {dim, &model, exact ? flow : NULL, exact ? NULL : vector_field, rate, jump};
  Path path = start_path(spec, dim);

  SEXP states = PROTECT(Rf_allocMatrix(REALSXP, (int)rows, (int)dim));
  SEXP jumps = PROTECT(Rf_allocVector(REALSXP, (R_xlen_t)rows));
  for (size_t row = 0; row < rows; row++) {
    for (size_t k = 0; row > 0 && k < thin; k++) {
      model.step++;
      if (!djd_step(&process, step_size, &path)) {
        fail("Step %.0f took more than %d jumps. Either the process explodes, or `step_size` is "
             "far too large for its `rate`.",
             model.step, MOST_JUMPS);
      }
    }
    for (size_t i = 0; i < dim; i++) {
      REAL(states)[i * rows + row] = path.state[i];
    }
    REAL(jumps)[row] = path.jumps;
  }
  Rf_setAttrib(states, Rf_install("jumps"), jumps);
  UNPROTECT(3);
  return states;
}
