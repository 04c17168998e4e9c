#include "r/callbacks.h"

#include "simd/algebra.h"

SEXP bind_function(SEXP spec, const char *name, SEXP scope) {
  SEXP symbol = Rf_install(name);
  SEXP function = field(spec, name);
  if (!Rf_isFunction(function)) {
    fail("The target's `%s` must be a function.", name);
  }
  Rf_defineVar(symbol, function, scope);
  return symbol;
}

SEXP point_as_vector(size_t dim, const double *x, SEXP names) {
  SEXP point = PROTECT(Rf_allocVector(REALSXP, (R_xlen_t)dim));
  memcpy(REAL(point), x, dim * sizeof(double));
  if (names != R_NilValue) {
    Rf_setAttrib(point, R_NamesSymbol, names);
  }
  UNPROTECT(1);
  return point;
}

SEXP call_at(SEXP function, SEXP scope, size_t dim, const double *x, SEXP names) {
  SEXP point = PROTECT(point_as_vector(dim, x, names));
  SEXP value = Rf_eval(PROTECT(Rf_lang2(function, point)), scope);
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

void read_negated(SEXP value, const char *name, size_t length, double *out) {
  PROTECT(value);
  if (Rf_inherits(value, "integer64")) {
    fail("`%s` returned an integer64, whose arithmetic rounds to whole numbers. Convert its data "
         "with as.double().",
         name);
  }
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
