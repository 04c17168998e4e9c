// Reads the two forms of a Gaussian regression.
#include <float.h>
#include <limits.h>

#include "models/regression/columns.h"
#include "models/regression/linear/linear.h"
#include "models/regression/open.h"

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
  const Frame own = {read_coefficients(spec, count), read_basis(handle, reduced, count),
                     take_field(handle, reduced, "origin", count)};
  *model = (LinearModel){.own = own,
                         .prior = read_prior_frame(handle, spec, own),
                         .spectrum = {take_field(handle, reduced, "singular", count),
                                      take_field(handle, reduced, "residual", count),
                                      take_field(handle, reduced, "stiffness", count)},
                         .unit = number_field(reduced, "unit", DBL_MIN, DBL_MAX),
                         .rest = number_field(reduced, "rest", 0, DBL_MAX),
                         .total_weight = number_field(spec, "total_weight", 0, DBL_MAX),
                         .sigma_prior = read_positive_prior(spec, "sigma_rate", "sigma_student")};
  target->table = &linear_table;
  target->model = model;
  target->scratch_bytes = LINEAR_SCRATCH_VECTORS * padded(count) * sizeof(double);
}

// `triangle` holds the compressed design, and the response as its last column.
void open_centered_linear_target(SEXP handle, SEXP spec, Target *target) {
  const size_t dim = count_field(spec, "dim", 2, INT_MAX);
  const size_t rows = (size_t)Rf_xlength(field(spec, "triangle")) / dim;
  if (rows == 0) {
    fail("The target's `triangle` must have rows.");
  }
  const double *const triangle = doubles_field(spec, "triangle", rows * dim);
  double *const design = take_vector(handle, NULL, padded(rows) * dim);
  for (size_t j = 0; j < dim; j++) {
    vector_scale(rows, j + 1 < dim ? 1 : -1, triangle + j * rows, design + j * padded(rows));
  }
  Coefficients *const coefficients = take_memory(handle, 1, sizeof(Coefficients));
  *coefficients = read_coefficients(spec, dim - 1);
  ColumnModel *const model = take_memory(handle, 1, sizeof(ColumnModel));
  *model = (ColumnModel){.parameters = {1, coefficients, {.first = dim - 1, .count = 1}},
                         .rows = rows,
                         .design = design,
                         .offsets = design + (dim - 1) * padded(rows),
                         .gaussian = true,
                         .total_weight = number_field(spec, "total_weight", 0, DBL_MAX),
                         .sigma_prior = read_positive_prior(spec, "sigma_rate", "sigma_student")};
  use_column_model(model, target);
}
