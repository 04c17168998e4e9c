// Entry points that work on a design matrix with no copy of it.
#include <limits.h>
#include <math.h>

#include "models/regression/open.h"

// The mean and standard deviation of each column, with no copy of the matrix. The deviation of a
// constant column is exactly 0.
SEXP pdmp_column_moments(SEXP design) {
  const size_t rows = (size_t)Rf_nrows(design);
  const size_t columns = (size_t)Rf_ncols(design);
  const double *column = as_doubles(design, "design", rows * columns);
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, 2, (int)columns));
  Pacer pacer = new_pacer();
  for (size_t j = 0; j < columns; j++, column += rows) {
    pace(&pacer, rows);
    double sum = 0;
    for (size_t i = 1; i < rows; i++) {
      sum += column[i] - column[0];
    }
    const double mean = rows > 0 ? column[0] + sum / (double)rows : NAN;
    double squares = 0;
    for (size_t i = 0; i < rows; i++) {
      squares += (column[i] - mean) * (column[i] - mean);
    }
    REAL(result)[2 * j] = mean;
    REAL(result)[2 * j + 1] = rows > 1 ? sqrt(squares / (double)(rows - 1)) : 0;
  }
  UNPROTECT(1);
  return result;
}

// For R to fill in blocks. matrix() would first write to all of it, with no way to interrupt.
SEXP pdmp_empty_matrix(SEXP rows, SEXP columns) {
  return Rf_allocMatrix(REALSXP, (int)as_count(rows, "rows", 0, INT_MAX),
                        (int)as_count(columns, "columns", 0, INT_MAX));
}

// Leaves a new design matrix with only its dimensions. That is done in place because R, which
// cannot tell that nothing else holds what model.matrix() returned, would copy the whole matrix.
SEXP pdmp_strip_design(SEXP design) {
  Rf_setAttrib(design, R_DimNamesSymbol, R_NilValue);
  Rf_setAttrib(design, Rf_install("assign"), R_NilValue);
  Rf_setAttrib(design, Rf_install("contrasts"), R_NilValue);
  return R_NilValue;
}
