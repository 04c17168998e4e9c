#include "r/api.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void fail(const char *format, ...) {
  char message[512];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(message, sizeof(message), format, arguments);
  va_end(arguments);
  SEXP package = PROTECT(R_FindNamespace(PROTECT(Rf_mkString("pdmpsplit"))));
  SEXP text = PROTECT(Rf_mkString(message));
  Rf_eval(PROTECT(Rf_lang2(Rf_install("abort"), text)), package);
  Rf_error("%s", message);
}

// R looks at its time limits only in every sixth check.
void check_interrupt(void) {
  for (int i = 0; i < 6; i++) {
    R_CheckUserInterrupt();
  }
}

Pacer new_pacer(void) {
  return (Pacer){.check = check_interrupt};
}

void fail_damaged(const char *name, const char *expected) {
  fail("`%s` must be %s. Was this target, sampler or fit edited by hand?", name, expected);
}

SEXP field(SEXP list, const char *name) {
  if (TYPEOF(list) != VECSXP) {
    fail_damaged(name, "an element of a list");
  }
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  for (R_xlen_t i = 0; i < Rf_xlength(names); i++) {
    if (strcmp(CHAR(STRING_ELT(names, i)), name) == 0) {
      return VECTOR_ELT(list, i);
    }
  }
  return R_NilValue;
}

double *as_doubles(SEXP value, const char *name, size_t length) {
  if (TYPEOF(value) != REALSXP || (size_t)Rf_xlength(value) != length) {
    char expected[64];
    (void)snprintf(expected, sizeof(expected), "a double vector of length %.0f", (double)length);
    fail_damaged(name, expected);
  }
  return REAL(value);
}

double as_number(SEXP value, const char *name, double lower, double upper) {
  const bool is_number =
      (TYPEOF(value) == REALSXP || TYPEOF(value) == INTSXP) && Rf_xlength(value) == 1;
  const double number = is_number ? Rf_asReal(value) : NAN;
  if (!(number >= lower && number <= upper)) {
    char expected[96];
    (void)snprintf(expected, sizeof(expected), "a number from %g to %g", lower, upper);
    fail_damaged(name, expected);
  }
  return number;
}

size_t as_count(SEXP value, const char *name, size_t lower, size_t upper) {
  const double number = as_number(value, name, (double)lower, (double)upper);
  if (number != floor(number)) {
    fail_damaged(name, "a whole number");
  }
  return (size_t)number;
}

const char *as_string(SEXP value, const char *name) {
  if (TYPEOF(value) != STRSXP || Rf_xlength(value) != 1) {
    fail_damaged(name, "one string");
  }
  return CHAR(STRING_ELT(value, 0));
}

double *doubles_field(SEXP list, const char *name, size_t length) {
  return as_doubles(field(list, name), name, length);
}

const double *optional_doubles_field(SEXP list, const char *name, size_t length) {
  return Rf_isNull(field(list, name)) ? NULL : doubles_field(list, name, length);
}

double number_field(SEXP list, const char *name, double lower, double upper) {
  return as_number(field(list, name), name, lower, upper);
}

size_t count_field(SEXP list, const char *name, size_t lower, size_t upper) {
  return as_count(field(list, name), name, lower, upper);
}

bool flag_field(SEXP list, const char *name) {
  SEXP value = field(list, name);
  if (TYPEOF(value) != LGLSXP || Rf_xlength(value) != 1 || LOGICAL(value)[0] == NA_LOGICAL) {
    fail_damaged(name, "TRUE or FALSE");
  }
  return LOGICAL(value)[0];
}

const int *places_field(SEXP list, const char *name, size_t length, size_t upper, bool allow_na) {
  SEXP value = field(list, name);
  if (TYPEOF(value) != INTSXP || (size_t)Rf_xlength(value) != length) {
    fail_damaged(name, "integers of the right number");
  }
  const int *const places = INTEGER_RO(value);
  for (size_t i = 0; i < length; i++) {
    if (places[i] == NA_INTEGER ? !allow_na : places[i] < 1 || (size_t)places[i] > upper) {
      fail_damaged(name, "places that exist");
    }
  }
  return places;
}

size_t choose(const char *string, const char *name, const char *const *choices) {
  for (size_t i = 0; choices[i]; i++) {
    if (strcmp(string, choices[i]) == 0) {
      return i;
    }
  }
  fail_damaged(name, "a value that this version of pdmpsplit knows");
}

size_t choice_field(SEXP list, const char *name, const char *const *choices) {
  return choose(as_string(field(list, name), name), name, choices);
}
