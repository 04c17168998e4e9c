// Targets written as R functions.
#include <math.h>

#include "models/models.h"
#include "r/callbacks.h"

typedef struct {
  SEXP scope; // binds the two symbols, so that errors show them and not the functions' bodies
  SEXP log_density, gradient;
  SEXP names;
} FunctionModel;

static double potential(const Target *target, const double *x, void *scratch) {
  (void)scratch;
  const FunctionModel *const model = target->model;
  double value = NAN;
  read_negated(call_at(model->log_density, model->scope, target->dim, x, model->names),
               "log_density", 1, &value);
  return value;
}

static void gradient(const Target *target, const double *x, void *scratch, double *out) {
  (void)scratch;
  const FunctionModel *const model = target->model;
  read_negated(call_at(model->gradient, model->scope, target->dim, x, model->names), "gradient",
               target->dim, out);
}

static const TargetTable with_gradient = {
    .potential = potential, .gradient = gradient, .calls_r = true};
static const TargetTable without_gradient = {.potential = potential, .calls_r = true};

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
