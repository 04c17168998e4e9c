// Arrays of draws, which may take gigabytes. R would fill or copy them without a pause.
#include <limits.h>

#include "glue/entry_points.h"

// An iteration x chain x variable array with another number of rows. New ones hold NA.
SEXP pdmp_resize_draws(SEXP draws, SEXP row_count) {
  SEXP shape = Rf_getAttrib(draws, R_DimSymbol);
  if (TYPEOF(draws) != REALSXP || Rf_xlength(shape) != 3) {
    fail("`draws` must be an iteration x chain x variable array.");
  }
  const size_t rows = as_count(row_count, "rows", 0, INT_MAX);
  const size_t old_rows = (size_t)INTEGER(shape)[0];
  const size_t columns = (size_t)INTEGER(shape)[1] * (size_t)INTEGER(shape)[2];
  SEXP result = PROTECT(Rf_alloc3DArray(REALSXP, (int)rows, INTEGER(shape)[1], INTEGER(shape)[2]));
  const double *const old = REAL_RO(draws);
  double *const values = REAL(result);
  Pacer pacer = new_pacer();
  for (size_t j = 0; j < columns; j++) {
    for (size_t i = 0; i < rows; i++) {
      values[j * rows + i] = i < old_rows ? old[j * old_rows + i] : NA_REAL;
      pace(&pacer, 1);
    }
  }
  Rf_setAttrib(result, R_DimNamesSymbol, Rf_getAttrib(draws, R_DimNamesSymbol));
  UNPROTECT(1);
  return result;
}
