// A sum of terms whose gradients are written as R functions.
#include <limits.h>
#include <math.h>

#include "core/target/terms.h"
#include "models/models.h"
#include "r/callbacks.h"

typedef struct {
  SEXP scope;
  SEXP gradient, common_gradient, bound; // symbols; the last two may be NULL
  const double *fixed_bounds;
  size_t count;
} SumModel;

static void read_term(const Target *target, const double *x, size_t index, double *out) {
  const SumModel *const model = target->model;
  SEXP point = PROTECT(point_as_vector(target->dim, x, R_NilValue));
  SEXP number = PROTECT(Rf_ScalarInteger((int)index + 1));
  SEXP call = PROTECT(Rf_lang3(model->gradient, point, number));
  read_negated(Rf_eval(call, model->scope), "gradient", target->dim, out);
  UNPROTECT(3);
}

static void common(const Target *target, const double *x, void *scratch, double *out) {
  (void)scratch;
  const SumModel *const model = target->model;
  if (model->common_gradient) {
    read_negated(call_at(model->common_gradient, model->scope, target->dim, x, R_NilValue),
                 "common_gradient", target->dim, out);
  } else {
    memset(out, 0, target->dim * sizeof(double));
  }
}

static void gradient(const Target *target, const double *x, void *scratch, double *out) {
  const SumModel *const model = target->model;
  common(target, x, scratch, out);
  for (size_t j = 0; j < model->count; j++) {
    read_term(target, x, j, scratch);
    vector_add_scaled(target->kernels, target->dim, 1, scratch, out);
  }
}

// A term of the mean is `count` times one of the sum.
static void bounds(const Target *target, const double *x, void *scratch, double *out) {
  const SumModel *const model = target->model;
  double *const limits = scratch;
  if (model->bound) {
    SEXP value = PROTECT(call_at(model->bound, model->scope, target->dim, x, R_NilValue));
    const size_t length = Rf_xlength(value) == 1 ? 1 : target->dim;
    read_negated(value, "bound", length, out);
    UNPROTECT(1);
    for (size_t i = 0; i < target->dim; i++) {
      limits[i] = -out[i % length];
    }
  } else {
    vector_copy(target->dim, model->fixed_bounds, limits);
  }
  for (size_t i = 0; i < target->dim; i++) {
    if (!(isfinite(limits[i]) && limits[i] >= 0)) {
      fail("`bound` must be finite and not negative, but is %g for coordinate %.0f.", limits[i],
           (double)i + 1);
    }
  }
  vector_scale(target->dim, (double)model->count, limits, out);
}

static bool term(const Target *target, const double *x, void *scratch, Stream *stream,
                 double *out) {
  const SumModel *const model = target->model;
  (void)scratch;
  read_term(target, x, draw_index(stream, model->count), out);
  vector_scale(target->dim, (double)model->count, out, out);
  return true;
}

static TermSizes sizes(const Target *target) {
  const SumModel *const model = target->model;
  return (TermSizes){.bounds = target->dim, .all_terms = (double)model->count};
}

static const TermTable with_bounds = {
    .sizes = sizes, .common = common, .term = term, .bounds = bounds};
static const TermTable without_bounds = {.sizes = sizes, .common = common, .term = term};

static const TargetTable bounded = {.gradient = gradient, .terms = &with_bounds, .calls_r = true};
static const TargetTable unbounded = {
    .gradient = gradient, .terms = &without_bounds, .calls_r = true};

void open_sum_target(SEXP handle, SEXP spec, Target *target) {
  SumModel *const model = take_memory(handle, 1, sizeof(SumModel));
  model->scope = R_NewEnv(R_GlobalEnv, FALSE, 0);
  keep_alive(handle, model->scope);
  model->count = count_field(spec, "n_terms", 1, INT_MAX);
  model->gradient = bind_function(spec, "gradient", model->scope);
  if (!Rf_isNull(field(spec, "common_gradient"))) {
    model->common_gradient = bind_function(spec, "common_gradient", model->scope);
  }
  SEXP bound = field(spec, "bound");
  if (Rf_isFunction(bound)) {
    model->bound = bind_function(spec, "bound", model->scope);
  } else if (!Rf_isNull(bound)) {
    model->fixed_bounds = take_vector(handle, as_doubles(bound, "bound", target->dim), target->dim);
  }
  target->table = Rf_isNull(bound) ? &unbounded : &bounded;
  target->model = model;
  target->scratch_bytes = padded(target->dim) * sizeof(double);
}
