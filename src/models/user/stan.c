// Stan models, through the calls that R/foreign-stan-calls.R prepares. Rcpp turns each C++
// exception into an R error after its frames have unwound, so only R errors pass through here.
#include <math.h>

#include "models/user/open.h"
#include "r/callbacks.h"

typedef struct {
  SEXP call;    // of a function of `point`
  SEXP handler; // gets any error, and may have that function return NULL
} Method;

// See inst/stan/density.cpp.
typedef bool (*PlainEntry)(const void *object, const void *table, const double *x, size_t dim,
                           double *out);

typedef struct {
  PlainEntry entry; // may be NULL
  const void *object, *table;
  double shift;
} PlainDensity;

typedef struct {
  PlainDensity plain;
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
static const double *call_at(const Target *target, const Method *method, const double *x,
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
  const PlainDensity *const plain = &model->plain;
  double density = NAN;
  if (plain->entry && plain->entry(plain->object, plain->table, x, target->dim, &density)) {
    return -(density + plain->shift);
  }
  const double *const value = call_at(target, &model->log_density, x, 1);
  return value ? -*value : NAN;
}

static void gradient(const Target *target, const double *x, void *scratch, double *out) {
  (void)scratch;
  const StanModel *const model = target->model;
  const double *const values = call_at(target, &model->gradient, x, target->dim);
  for (size_t i = 0; i < target->dim; i++) {
    out[i] = values ? -values[i] : NAN;
  }
}

static void constrain(const Target *target, const double *x, void *scratch, double *out) {
  (void)scratch;
  const StanModel *const model = target->model;
  const double *const values = call_at(target, &model->constrain, x, target->variable_count);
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

static SEXP pointer_field(SEXP list, const char *name) {
  SEXP value = field(list, name);
  if (TYPEOF(value) != EXTPTRSXP || !R_ExternalPtrAddr(value)) {
    fail_damaged(name, "an address");
  }
  return value;
}

static PlainDensity read_plain_density(SEXP parts) {
  if (Rf_isNull(parts)) {
    return (PlainDensity){0};
  }
  return (PlainDensity){
      .entry = (PlainEntry)(void (*)(void))R_ExternalPtrAddrFn(pointer_field(parts, "entry")),
      .object = R_ExternalPtrAddr(pointer_field(parts, "object")),
      .table = R_ExternalPtrAddr(pointer_field(parts, "table")),
      .shift = number_field(parts, "shift", -INFINITY, INFINITY)};
}

void open_stan_target(SEXP handle, SEXP spec, Target *target) {
  StanModel *const model = take_memory(handle, 1, sizeof(StanModel));
  model->plain = read_plain_density(field(spec, "plain_density"));
  model->point = PROTECT(Rf_allocVector(REALSXP, (R_xlen_t)target->dim));
  model->log_density = read_method(handle, spec, "log_density", model->point);
  model->gradient = read_method(handle, spec, "gradient", model->point);
  model->constrain = read_method(handle, spec, "constrain", model->point);
  UNPROTECT(1);
  target->table = &table;
  target->model = model;
  target->variable_count = (size_t)Rf_xlength(field(spec, "names"));
}
