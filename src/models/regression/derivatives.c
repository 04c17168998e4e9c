// A family's loss and its derivatives at linear predictors that R gives.
#include "models/regression/kernels/kernels.h"
#include "models/regression/open.h"

// The padded columns of `values`, in the shape of `eta`.
static SEXP shaped_as(SEXP eta, const double *values, size_t rows, size_t columns) {
  SEXP result = PROTECT(Rf_allocVector(REALSXP, Rf_xlength(eta)));
  for (size_t k = 0; k < columns; k++) {
    copy_memory(REAL(result) + k * rows, values + k * padded(rows), rows * sizeof(double));
  }
  Rf_setAttrib(result, R_DimSymbol, Rf_getAttrib(eta, R_DimSymbol));
  UNPROTECT(1);
  return result;
}

// `spec` has the `kernel`, `predicted`, `vector`, `response` and `weights`, and `eta` a column for
// each predictor. `auxiliary` is in the sampler's coordinates. The portable back end gives every
// machine nearly the same results, and set-up needs no more speed.
SEXP pdmp_row_derivatives(SEXP spec, SEXP eta, SEXP auxiliary) {
  const Target target = {.kernels = vector_kernels(BACKEND_PORTABLE)};
  const Family *const family = read_family(R_NilValue, spec, &target);
  const size_t predictors = family->predictor_count;
  const size_t rows = (size_t)Rf_xlength(eta) / predictors;
  const size_t columns = family->response_columns;
  const double *const given = doubles_field(spec, "response", rows * columns);
  const Matrix response =
      take_matrix(R_NilValue, kernel_response(family, rows, given), rows, columns);
  const Outcomes outcomes = {family, rows, response.values,
                             take_field(R_NilValue, spec, "weights", rows)};
  const double *const at =
      take_matrix(R_NilValue, as_doubles(eta, "eta", rows * predictors), rows, predictors).values;
  const double *const u = as_doubles(auxiliary, "auxiliary", auxiliary_count(family));
  double *const slopes = take_vector(R_NilValue, NULL, padded(rows) * predictors);
  double *const curvatures = take_vector(R_NilValue, NULL, padded(rows) * predictors);
  double *const along_auxiliary = take_vector(R_NilValue, NULL, auxiliary_count(family));
  void *const scratch = take_memory(R_NilValue, auxiliary_scratch_bytes(family) + 1, 1);
  const GlmKernels *const kernels = glm_kernels_of(&target);
  kernels->column_derivatives(&outcomes, at, u, scratch, slopes, curvatures, along_auxiliary);
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"loss", "slope", "curvature", ""}));
  SET_VECTOR_ELT(result, 0, Rf_ScalarReal(kernels->column_loss(&outcomes, at, u, scratch)));
  SET_VECTOR_ELT(result, 1, shaped_as(eta, slopes, rows, predictors));
  SET_VECTOR_ELT(result, 2, shaped_as(eta, curvatures, rows, predictors));
  UNPROTECT(1);
  return result;
}
