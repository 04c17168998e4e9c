// The R API, and checked ways to read R objects. Every failure is an R error of class
// pdmpsplit_error.
#ifndef PDMP_R_API_H
#define PDMP_R_API_H

#define R_NO_REMAP
#define STRICT_R_HEADERS
#include <R.h>
#include <Rinternals.h>

#include <stdbool.h>

#include "simd/pacer.h"

__attribute__((noreturn, format(printf, 1, 2))) void fail(const char *format, ...);

// For a field `name` that is not as `expected`.
__attribute__((noreturn)) void fail_damaged(const char *name, const char *expected);

// Answers Ctrl-C and time limits, and may allocate. A pacer does so now and then.
void check_interrupt(void);
Pacer new_pacer(void);

// R_NilValue if the list has no such element.
SEXP field(SEXP list, const char *name);

// These take the name only for their message.
double *as_doubles(SEXP value, const char *name, size_t length);
double as_number(SEXP value, const char *name, double lower, double upper);
size_t as_count(SEXP value, const char *name, size_t lower, size_t upper);
const char *as_string(SEXP value, const char *name);

double *doubles_field(SEXP list, const char *name, size_t length);
const double *optional_doubles_field(SEXP list, const char *name, size_t length);
double number_field(SEXP list, const char *name, double lower, double upper);
size_t count_field(SEXP list, const char *name, size_t lower, size_t upper);
bool flag_field(SEXP list, const char *name);

// Integers from 1 to `upper`, and NA if that is allowed.
const int *places_field(SEXP list, const char *name, size_t length, size_t upper, bool allow_na);

// The position of a string among `choices`, which ends with NULL.
size_t choose(const char *string, const char *name, const char *const *choices);
size_t choice_field(SEXP list, const char *name, const char *const *choices);

#endif
