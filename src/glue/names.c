// Names such as "x[1]", each made when it is first read. R takes half a minute to make ten million
// strings, and then seconds over every full garbage collection. The class has no serialised form,
// so R saves such a vector as an ordinary one.
#include <limits.h>
#include <stdio.h>

#include "glue/entry_points.h"

#include <R_ext/Altrep.h>

// Set once, at load. The first datum is this list, and the second holds the strings made so far.
static R_altrep_class_t indexed_names;
enum { STEM, COUNT, COMPLETE, FIELDS };

static R_xlen_t count_names(SEXP x) {
  return Rf_asInteger(VECTOR_ELT(R_altrep_data1(x), COUNT));
}

static bool is_complete(SEXP x) {
  return !Rf_isNull(VECTOR_ELT(R_altrep_data1(x), COMPLETE));
}

static SEXP made_names(SEXP x) {
  if (Rf_isNull(R_altrep_data2(x))) {
    R_set_altrep_data2(x, Rf_allocVector(STRSXP, count_names(x)));
  }
  return R_altrep_data2(x);
}

static SEXP name_at(SEXP x, R_xlen_t i) {
  PROTECT(x);
  SEXP made = made_names(x);
  if (STRING_ELT(made, i) == R_BlankString && !is_complete(x)) {
    if (i % 1024 == 1023) {
      R_CheckUserInterrupt();
    }
    char name[64];
    (void)snprintf(name, sizeof(name), "%.40s[%d]",
                   as_string(VECTOR_ELT(R_altrep_data1(x), STEM), "stem"), (int)i + 1);
    SET_STRING_ELT(made, i, Rf_mkChar(name));
  }
  UNPROTECT(1);
  return STRING_ELT(made, i);
}

// From then on an empty string is one that was assigned, and not a gap.
static SEXP all_names(SEXP x) {
  PROTECT(x);
  if (!is_complete(x)) {
    const R_xlen_t count = count_names(x);
    for (R_xlen_t i = 0; i < count; i++) {
      name_at(x, i);
    }
    SET_VECTOR_ELT(R_altrep_data1(x), COMPLETE, Rf_ScalarLogical(TRUE));
  }
  UNPROTECT(1);
  return R_altrep_data2(x);
}

static void *names_pointer(SEXP x, Rboolean writable) {
  (void)writable;
  return (void *)STRING_PTR_RO(all_names(x));
}

static void set_name(SEXP x, R_xlen_t i, SEXP value) {
  PROTECT(value);
  SET_STRING_ELT(all_names(x), i, value);
  UNPROTECT(1);
}

// NULL leaves the copy to R.
static SEXP duplicate_names(SEXP x, Rboolean deep) {
  (void)deep;
  SEXP fields = R_altrep_data1(x);
  return is_complete(x) ? NULL
                        : pdmp_indexed_names(VECTOR_ELT(fields, STEM), VECTOR_ELT(fields, COUNT));
}

// All of them in order, as a run stores by default, stay unmade.
static SEXP subset_names(SEXP x, SEXP positions, SEXP call) {
  (void)call;
  const R_xlen_t count = count_names(x);
  bool whole = TYPEOF(positions) == INTSXP && Rf_xlength(positions) == count;
  for (R_xlen_t i = 0; whole && i < count; i++) {
    whole = INTEGER_ELT(positions, i) == i + 1;
  }
  return whole ? duplicate_names(x, FALSE) : NULL;
}

SEXP pdmp_indexed_names(SEXP stem, SEXP count) {
  as_string(stem, "stem");
  as_count(count, "count", 1, INT_MAX);
  SEXP fields = PROTECT(Rf_allocVector(VECSXP, FIELDS));
  SET_VECTOR_ELT(fields, STEM, stem);
  SET_VECTOR_ELT(fields, COUNT, count);
  SEXP names = R_new_altrep(indexed_names, fields, R_NilValue);
  UNPROTECT(1);
  return names;
}

void names_on_load(DllInfo *dll) {
  indexed_names = R_make_altstring_class("indexed_names", "pdmpsplit", dll);
  R_set_altrep_Length_method(indexed_names, count_names);
  R_set_altrep_Duplicate_method(indexed_names, duplicate_names);
  R_set_altvec_Dataptr_method(indexed_names, names_pointer);
  R_set_altvec_Extract_subset_method(indexed_names, subset_names);
  R_set_altstring_Elt_method(indexed_names, name_at);
  R_set_altstring_Set_elt_method(indexed_names, set_name);
}
