// A checkpoint in mid-run, and a continued run, copy all draws so far. R's own subsetting takes
// seconds for each gigabyte, in which it does not answer Ctrl-C.
#include <limits.h>

#include "glue/entry_points.h"
#include "r/memory.h"

// The first `row_count` iterations of an iteration x chain x variable array, with NA for any that
// it lacks, and with `labels` as dimnames.
SEXP pdmp_resize_draws(SEXP draws, SEXP row_count, SEXP labels) {
  SEXP dim = PROTECT(Rf_getAttrib(draws, R_DimSymbol));
  if (TYPEOF(draws) != REALSXP || Rf_xlength(dim) != 3) {
    fail("The draws must be an array of numbers. Was this fit edited by hand?");
  }
  const int *extents = INTEGER(dim);
  const size_t old_rows = (size_t)extents[0], rows = as_count(row_count, "rows", 0, INT_MAX);
  const size_t columns = (size_t)extents[1] * (size_t)extents[2];
  SEXP resized = PROTECT(new_doubles(rows * columns));
  const double *from = REAL(draws);
  double *to = REAL(resized);
  const double missing = NA_REAL;
  Pacer pacer = new_pacer();
  for (size_t column = 0, at = 0; column < columns; column++) {
    for (size_t row = 0; row < rows; row++) {
      to[at++] = row < old_rows ? from[column * old_rows + row] : missing;
      pace(&pacer, 1);
    }
  }
  SEXP new_dim = PROTECT(Rf_allocVector(INTSXP, 3));
  INTEGER(new_dim)[0] = (int)rows;
  INTEGER(new_dim)[1] = extents[1];
  INTEGER(new_dim)[2] = extents[2];
  Rf_setAttrib(resized, R_DimSymbol, new_dim);
  Rf_setAttrib(resized, R_DimNamesSymbol, labels);
  UNPROTECT(3);
  return resized;
}
