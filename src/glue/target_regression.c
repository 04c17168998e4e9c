// What all regressions read from the lists that target_glm() makes, and the Gaussian one.
#include <float.h>
#include <limits.h>
#include <math.h>

#include "glue/entry_points.h"
#include "glue/targets.h"
#include "targets/linear.h"

Coefficients read_coefficients(SEXP spec, size_t count) {
  SEXP prior = field(spec, "prior");
  return (Coefficients){.count = count,
                        .center = doubles_field(spec, "center", count),
                        .scale = doubles_field(spec, "scale", count),
                        .prior_mean = doubles_field(prior, "mean", count),
                        .prior_precision = doubles_field(prior, "precision", count),
                        .prior_df = doubles_field(prior, "df", count)};
}

void open_linear_target(SEXP handle, SEXP spec, Target *target) {
  const size_t count = count_field(spec, "dim", 2, INT_MAX) - 1;
  SEXP reduced = field(spec, "reduced");
  LinearModel *const model = take_memory(handle, 1, sizeof(LinearModel));
  *model = (LinearModel){.coefficients = read_coefficients(spec, count),
                         .basis = take_map(handle, field(reduced, "basis"), "basis", count, count),
                         .origin = take_field(handle, reduced, "origin", count),
                         .spectrum = {take_field(handle, reduced, "singular", count),
                                      take_field(handle, reduced, "residual", count),
                                      take_field(handle, reduced, "stiffness", count)},
                         .unit = number_field(reduced, "unit", DBL_MIN, DBL_MAX),
                         .rest = number_field(reduced, "rest", 0, DBL_MAX),
                         .total_weight = number_field(spec, "total_weight", 0, DBL_MAX),
                         .sigma_rate = number_field(spec, "sigma_rate", 0, DBL_MAX)};
  target->table = &linear_table;
  target->model = model;
  target->scratch_bytes = LINEAR_SCRATCH_VECTORS * padded(count) * sizeof(double);
}

// The mean and standard deviation of each column, with no copy of the matrix. The deviation of a
// constant column is exactly 0.
SEXP pdmp_column_moments(SEXP design) {
  const size_t rows = (size_t)Rf_nrows(design);
  const size_t columns = (size_t)Rf_ncols(design);
  const double *column = as_doubles(design, "design", rows * columns);
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, 2, (int)columns));
  for (size_t j = 0; j < columns; j++, column += rows) {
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
