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

static const size_t *read_order(SEXP handle, SEXP rotation, size_t count) {
  const double *const numbers = doubles_field(rotation, "order", count);
  size_t *const order = take_memory(handle, count, sizeof(size_t));
  for (size_t k = 0; k < count; k++) {
    if (!(numbers[k] >= 1 && numbers[k] <= (double)count)) {
      fail("The target's `order` must number its coefficients. Was it edited by hand?");
    }
    order[k] = (size_t)numbers[k] - 1;
  }
  return order;
}

static Basis read_basis(SEXP handle, SEXP reduced, size_t count) {
  SEXP rotation = field(reduced, "rotation");
  Basis basis = {.count = count};
  size_t size = count;
  if (!Rf_isNull(rotation)) {
    basis.reflectors = take_reflectors(handle, field(rotation, "reflectors"));
    if (basis.reflectors.rows > count) {
      fail("The target's `reflectors` have too many rows. Was it edited by hand?");
    }
    basis.scale = doubles_field(rotation, "scale", basis.reflectors.rows);
    basis.order = read_order(handle, rotation, count);
    size = count - basis.reflectors.rows + basis.reflectors.columns;
  }
  basis.core = take_map(handle, field(reduced, "basis"), "basis", size, size);
  if (basis.core.diagonal) {
    fail("The target's `basis` must be a matrix. Was it edited by hand?");
  }
  return basis;
}

// Normal priors are the same in the coordinates that the core gives, which spares the reflectors.
static Frame read_prior_frame(SEXP handle, SEXP spec, Frame frame) {
  const size_t count = frame.basis.count;
  if (frame.basis.order && flag_field(spec, "independent")) {
    SEXP unrotated = field(field(field(spec, "reduced"), "rotation"), "unrotated");
    frame.coefficients.prior_mean = doubles_field(unrotated, "mean", count);
    frame.coefficients.prior_precision = doubles_field(unrotated, "precision", count);
    frame.origin = take_field(handle, unrotated, "origin", count);
    frame.basis.order = NULL;
  }
  return frame;
}

void open_linear_target(SEXP handle, SEXP spec, Target *target) {
  const size_t count = count_field(spec, "dim", 2, INT_MAX) - 1;
  SEXP reduced = field(spec, "reduced");
  LinearModel *const model = take_memory(handle, 1, sizeof(LinearModel));
  const Frame reported = {read_coefficients(spec, count), read_basis(handle, reduced, count),
                          take_field(handle, reduced, "origin", count)};
  *model = (LinearModel){.reported = reported,
                         .prior = read_prior_frame(handle, spec, reported),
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
