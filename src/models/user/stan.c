// Stan models, through the calls that R/foreign-stan-calls.R prepares. Rcpp turns each C++
// exception into an R error after its frames have unwound, so only R errors pass through here.
#include <math.h>

#include "models/models.h"

typedef struct {
  SEXP call;    // of a function of `point`
  SEXP handler; // gets any error, and may have that function return NULL
} Method;

typedef struct {
  SEXP point; // serves every call, since Stan copies it
  Method log_density, gradient, constrain;
} StanModel;

static SEXP evaluate(void *call) {
  return Rf_eval(call, R_BaseEnv);
}

static SEXP handle_error(SEXP error, void *handler) {
  Rf_eval(PROTECT(Rf_lang2(handler, error)), R_BaseEnv);
  UNPROTECT(1);
  return R_NilValue;
}

// R's own tryCatch() and withCallingHandlers() each cost more than a small model. Returns NULL for
// a rejection. The numbers last until R next allocates.
static const double *call_method(const Target *target, const Method *method, const double *x,
                                 size_t length) {
  const StanModel *const model = target->model;
  memcpy(REAL(model->point), x, target->dim * sizeof(double));
  SEXP value = R_withCallingErrorHandler(evaluate, method->call, handle_error, method->handler);
  if (Rf_isNull(value)) {
    return NULL;
  }
  if (TYPEOF(value) != REALSXP || (size_t)Rf_xlength(value) != length) {
    fail("The Stan model did not return the %.0f numbers that its target expects.", (double)length);
  }
  return REAL_RO(value);
}

static double potential(const Target *target, const double *x, void *scratch) {
  (void)scratch;
  const StanModel *const model = target->model;
  const double *const value = call_method(target, &model->log_density, x, 1);
  return value ? -*value : NAN;
}

static void gradient(const Target *target, const double *x, void *scratch, double *out) {
  (void)scratch;
  const StanModel *const model = target->model;
  const double *const values = call_method(target, &model->gradient, x, target->dim);
  for (size_t i = 0; i < target->dim; i++) {
    out[i] = values ? -values[i] : NAN;
  }
}

static void constrain(const Target *target, const double *x, void *scratch, double *out) {
  (void)scratch;
  const StanModel *const model = target->model;
  const double *const values = call_method(target, &model->constrain, x, target->variable_count);
  for (size_t i = 0; i < target->variable_count; i++) {
    out[i] = values ? values[i] : NAN;
  }
}

static const TargetTable table = {.potential = potential,
                                  .gradient = gradient,
                                  .constrain = constrain,
                                  .constrains_only_draws = true,
                                  .calls_r = true};

static Method read_method(SEXP handle, SEXP spec, const char *name, SEXP point) {
  SEXP parts = field(spec, name);
  SEXP function = field(parts, "call");
  SEXP handler = field(parts, "handler");
  if (!Rf_isFunction(function) || !Rf_isFunction(handler)) {
    fail_damaged(name, "two functions");
  }
  SEXP call = PROTECT(Rf_lang2(function, point));
  keep_alive(handle, call);
  UNPROTECT(1);
  return (Method){call, handler};
}

void open_stan_target(SEXP handle, SEXP spec, Target *target) {
  StanModel *const model = take_memory(handle, 1, sizeof(StanModel));
  model->point = PROTECT(Rf_allocVector(REALSXP, (R_xlen_t)target->dim));
  model->log_density = read_method(handle, spec, "log_density", model->point);
  model->gradient = read_method(handle, spec, "gradient", model->point);
  model->constrain = read_method(handle, spec, "constrain", model->point);
  UNPROTECT(1);
  target->table = &table;
  target->model = model;
  target->variable_count = (size_t)Rf_xlength(field(spec, "names"));
}
