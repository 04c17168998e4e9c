// Targets that users write in C, against inst/include/pdmpsplit.h.
#include <limits.h>

#include "../../../inst/include/pdmpsplit.h"
#include "models/models.h"

#include <R_ext/Rdynload.h>

typedef int (*Describe)(pdmp_model *model);

typedef struct {
  SEXP owner, data;
} Host;

static pdmp_array find_data(const pdmp_model *model, const char *name, size_t length) {
  SEXP value = field(((const Host *)model->host)->data, name);
  if (TYPEOF(value) != REALSXP) {
    fail("The model needs numbers called `%s` in `data`.", name);
  }
  const size_t found = (size_t)Rf_xlength(value);
  if (length != PDMP_ANY_LENGTH && found != length) {
    fail("The model needs `%s` in `data` to have length %.0f, not %.0f.", name, (double)length,
         (double)found);
  }
  const size_t rows = Rf_isArray(value) ? (size_t)Rf_nrows(value) : found;
  const size_t columns = Rf_isMatrix(value) ? (size_t)Rf_ncols(value) : rows ? found / rows : 1;
  return (pdmp_array){REAL_RO(value), found, rows, columns};
}

static void *allocate_for(const pdmp_model *model, size_t bytes) {
  return take_memory(((const Host *)model->host)->owner, bytes, 1);
}

static void stop(const char *message) {
  fail("The model refuses its `data`: %s", message);
}

// Fails unless the package has registered the symbol.
SEXP pdmp_is_registered(SEXP package, SEXP symbol) {
  R_GetCCallable(as_string(package, "package"), as_string(symbol, "symbol"));
  return Rf_ScalarLogical(TRUE);
}

// R has found the `entry` in this process: as an address, or as the package that registered it.
static Describe read_entry(SEXP spec) {
  SEXP entry = field(spec, "entry");
  const DL_FUNC function =
      TYPEOF(entry) == EXTPTRSXP
          ? R_ExternalPtrAddrFn(entry)
          : R_GetCCallable(as_string(entry, "entry"), as_string(field(spec, "symbol"), "symbol"));
  if (!function) {
    fail("The model's code is not loaded.");
  }
  return (Describe)(void (*)(void))function;
}

// The owner must keep `spec` alive.
static const pdmp_model *describe(SEXP owner, SEXP spec) {
  const Describe entry = read_entry(spec);
  const int version = entry(NULL);
  if (version != PDMP_INTERFACE_VERSION) {
    fail("The model was compiled with version %d of pdmpsplit.h, but this pdmpsplit has version "
         "%d. Compile it again, or install its package again from source.",
         version, PDMP_INTERFACE_VERSION);
  }
  Host *const host = take_memory(owner, 1, sizeof(Host));
  *host = (Host){owner, field(spec, "data")};
  pdmp_model *const model = take_memory(owner, 1, sizeof(pdmp_model));
  *model =
      (pdmp_model){.host = host, .find_data = find_data, .allocate = allocate_for, .stop = stop};
  entry(model);
  if (model->dim < 1 || model->dim > 100000000) {
    fail("The model must set `dim` to a number from 1 to 100,000,000, not %.0f.",
         (double)model->dim);
  }
  if (!model->log_density) {
    fail("The model must set `log_density`.");
  }
  if (model->work_length > INT_MAX) {
    fail("The model's `work_length`, %.0f, is too large.", (double)model->work_length);
  }
  return model;
}

// The dimension, and whether the model has a gradient and is safe on threads.
SEXP pdmp_describe_compiled(SEXP spec) {
  const pdmp_model *const model = describe(R_NilValue, spec);
  const int facts[] = {(int)model->dim, model->gradient != NULL, model->thread_safe != 0};
  SEXP result = Rf_allocVector(INTSXP, sizeof(facts) / sizeof(facts[0]));
  memcpy(INTEGER(result), facts, sizeof(facts));
  return result;
}

static double potential(const Target *target, const double *x, void *scratch) {
  const pdmp_model *const model = target->model;
  return -model->log_density(x, model->data, scratch);
}

// `out` starts at 0, so that a model may add up its terms there.
static void gradient(const Target *target, const double *x, void *scratch, double *out) {
  const pdmp_model *const model = target->model;
  memset(out, 0, target->dim * sizeof(double));
  model->gradient(x, model->data, scratch, out);
  vector_scale(target->dim, -1, out, out);
}

void open_compiled_target(SEXP handle, SEXP spec, Target *target) {
  const pdmp_model *const model = describe(handle, spec);
  if (model->dim != target->dim || flag_field(spec, "has_gradient") != (model->gradient != NULL)) {
    fail("The model's code has changed since the target was made. Call target_compiled() again.");
  }
  TargetTable *const table = take_memory(handle, 1, sizeof(TargetTable));
  *table = (TargetTable){.potential = potential,
                         .gradient = model->gradient ? gradient : NULL,
                         .calls_r = !model->thread_safe};
  target->table = table;
  target->model = model;
  target->scratch_bytes = model->work_length * sizeof(double);
}
