// Targets written as R functions.
#include <math.h>

#include "glue/targets.h"

typedef struct {
  SEXP scope; // binds the two symbols, so that errors show them and not the functions' bodies
  SEXP log_density, gradient;
  SEXP names;
} FunctionModel;

// The argument is new each time, because the function may keep it.
static SEXP call_at(const Target *target, SEXP function, const double *x) {
  const FunctionModel *const model = target->model;
  SEXP argument = PROTECT(Rf_allocVector(REALSXP, (R_xlen_t)target->dim));
  memcpy(REAL(argument), x, target->dim * sizeof(double));
  if (model->names != R_NilValue) {
    Rf_setAttrib(argument, R_NamesSymbol, model->names);
  }
  SEXP value = Rf_eval(PROTECT(Rf_lang2(function, argument)), model->scope);
  UNPROTECT(2);
  return value;
}

// A bare NA is logical, and stands for a missing number.
static bool holds_numbers(SEXP value) {
  if (TYPEOF(value) != LGLSXP) {
    return TYPEOF(value) == REALSXP || (TYPEOF(value) == INTSXP && !Rf_isFactor(value));
  }
  for (R_xlen_t i = 0; i < Rf_xlength(value); i++) {
    if (LOGICAL(value)[i] != NA_LOGICAL) {
      return false;
    }
  }
  return true;
}

static void read_negated(SEXP value, const char *name, size_t length, double *out) {
  PROTECT(value);
  if (!holds_numbers(value)) {
    fail("`%s` must return numbers, but returned an object of type %s.", name,
         Rf_isFactor(value) ? "factor" : Rf_type2char(TYPEOF(value)));
  }
  if ((size_t)Rf_xlength(value) != length) {
    fail("`%s` must return a value of length %.0f, but returned one of length %.0f.", name,
         (double)length, (double)Rf_xlength(value));
  }
  const double *const numbers =
      REAL(TYPEOF(value) == REALSXP ? value : Rf_coerceVector(value, REALSXP));
  vector_scale(length, -1, numbers, out);
  UNPROTECT(1);
}

static double potential(const Target *target, const double *x, void *scratch) {
  (void)scratch;
  const FunctionModel *const model = target->model;
  double value = NAN;
  read_negated(call_at(target, model->log_density, x), "log_density", 1, &value);
  return value;
}

static void gradient(const Target *target, const double *x, void *scratch, double *out) {
  (void)scratch;
  const FunctionModel *const model = target->model;
  read_negated(call_at(target, model->gradient, x), "gradient", target->dim, out);
}

static const TargetTable with_gradient = {
    .potential = potential, .gradient = gradient, .calls_r = true};
static const TargetTable without_gradient = {.potential = potential, .calls_r = true};

static SEXP bind_function(SEXP spec, const char *name, SEXP scope) {
  SEXP symbol = Rf_install(name);
  SEXP function = field(spec, name);
  if (!Rf_isFunction(function)) {
    fail("The target's `%s` must be a function.", name);
  }
  Rf_defineVar(symbol, function, scope);
  return symbol;
}

void open_function_target(SEXP handle, SEXP spec, Target *target) {
  FunctionModel *const model = take_memory(handle, 1, sizeof(FunctionModel));
  model->scope = R_NewEnv(R_GlobalEnv, FALSE, 0);
  keep_alive(handle, model->scope);
  model->log_density = bind_function(spec, "log_density", model->scope);
  model->names = flag_field(spec, "pass_names") ? field(spec, "names") : R_NilValue;
  target->model = model;
  target->table = &without_gradient;
  if (!Rf_isNull(field(spec, "gradient"))) {
    model->gradient = bind_function(spec, "gradient", model->scope);
    target->table = &with_gradient;
  }
}
