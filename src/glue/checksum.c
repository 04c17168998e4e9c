// A checksum of the data in an R object, which saving and reading the object do not change. Its
// serialised bytes would not do: R compiles functions, and expands compact vectors, as it goes.
// Checkpoints store this checksum, so what it covers must stay as it is.
#include <inttypes.h>
#include <stdio.h>

#include "checksum/xxh64.h"
#include "glue/entry_points.h"

enum { BLOCK = 1024 };

static void add_count(Xxh64 *sum, uint64_t count) {
  xxh64_add(sum, &count, sizeof(count));
}

// Copying blocks leaves a compact vector compact.
static void add_numbers(Xxh64 *sum, SEXP vector) {
  double doubles[BLOCK];
  int integers[BLOCK];
  Pacer pacer = new_pacer();
  for (R_xlen_t at = 0; at < Rf_xlength(vector); at += BLOCK) {
    if (TYPEOF(vector) == REALSXP) {
      xxh64_add(sum, doubles, sizeof(double) * (size_t)REAL_GET_REGION(vector, at, BLOCK, doubles));
    } else {
      const R_xlen_t count = TYPEOF(vector) == INTSXP
                                 ? INTEGER_GET_REGION(vector, at, BLOCK, integers)
                                 : LOGICAL_GET_REGION(vector, at, BLOCK, integers);
      xxh64_add(sum, integers, sizeof(int) * (size_t)count);
    }
    pace(&pacer, BLOCK);
  }
}

static void add_bytes(Xxh64 *sum, SEXP vector) {
  const size_t length = (size_t)Rf_xlength(vector), most = 1 << 24;
  for (size_t at = 0; at < length; at += most) {
    xxh64_add(sum, RAW(vector) + at, length - at < most ? length - at : most);
    R_CheckUserInterrupt();
  }
}

// R may recode any text but ASCII when it reads it in another locale.
static void add_strings(Xxh64 *sum, SEXP strings) {
  for (R_xlen_t i = 0; i < Rf_xlength(strings); i++) {
    const unsigned char *text = (const unsigned char *)CHAR(STRING_ELT(strings, i));
    size_t length = 0;
    while (text[length] > 0 && text[length] < 128) {
      length++;
    }
    if (text[length] == 0) {
      xxh64_add(sum, text, length + 1);
    }
    if (i % BLOCK == BLOCK - 1) {
      R_CheckUserInterrupt();
    }
  }
}

// Functions and environments are left out, since they may change without harm.
static void add_object(Xxh64 *sum, SEXP object) { // NOLINT(misc-no-recursion)
  R_CheckStack();
  switch (TYPEOF(object)) {
  case LGLSXP:
  case INTSXP:
  case REALSXP:
    add_numbers(sum, object);
    break;
  case RAWSXP:
    add_bytes(sum, object);
    break;
  case STRSXP:
    add_strings(sum, object);
    break;
  case VECSXP:
    for (R_xlen_t i = 0; i < Rf_xlength(object); i++) {
      add_object(sum, VECTOR_ELT(object, i));
    }
    break;
  default:
    add_count(sum, 0);
    return;
  }
  add_count(sum, (uint64_t)TYPEOF(object));
  add_count(sum, (uint64_t)Rf_xlength(object));
  SEXP attributes[] = {R_NamesSymbol, R_DimSymbol, R_DimNamesSymbol, R_LevelsSymbol, R_ClassSymbol};
  for (size_t i = 0; i < sizeof(attributes) / sizeof(SEXP); i++) {
    add_object(sum, PROTECT(Rf_getAttrib(object, attributes[i])));
    UNPROTECT(1);
  }
}

SEXP pdmp_checksum(SEXP object) {
  Xxh64 sum = xxh64_start();
  add_object(&sum, object);
  char digits[17];
  (void)snprintf(digits, sizeof(digits), "%016" PRIx64, xxh64_value(&sum));
  return Rf_mkString(digits);
}
