// A family's loss and its derivatives at a linear predictor that R gives.
#include "models/regression/kernels/kernels.h"
#include "models/regression/open.h"

static SEXP as_r_vector(const double *values, size_t length) {
  SEXP result = PROTECT(Rf_allocVector(REALSXP, (R_xlen_t)length));
  copy_memory(REAL(result), values, length * sizeof(double));
  UNPROTECT(1);
  return result;
}

// `spec` has the `kernel`, `vector`, `response` and `weights`. The portable back end gives every
// machine nearly the same results, and set-up needs no more speed.
SEXP pdmp_row_derivatives(SEXP spec, SEXP eta, SEXP auxiliary) {
  const Target target = {.kernels = vector_kernels(BACKEND_PORTABLE)};
  const size_t count = (size_t)Rf_xlength(auxiliary);
  const Family *const family = read_family(R_NilValue, spec, &target, count);
  const size_t rows = (size_t)Rf_xlength(eta);
  const size_t columns = family->response_columns;
  GlmData data = {
      .family = family,
      .rows = rows,
      .response =
          take_matrix(R_NilValue, doubles_field(spec, "response", rows * columns), rows, columns)
              .values,
      .weights = take_field(R_NilValue, spec, "weights", rows)};
  if (family->prepare) {
    const GlmData given = data;
    family->prepare(&given, &data, (AuxiliaryTerms[MOST_POSITIVE]){{0}}, allocator_of(R_NilValue));
  }
  const Outcomes outcomes = {family, rows, data.response, data.weights};
  const double *const at = take_vector(R_NilValue, as_doubles(eta, "eta", rows), rows);
  const double *const u = as_doubles(auxiliary, "auxiliary", count);
  double *const slopes = take_vector(R_NilValue, NULL, rows);
  double *const curvatures = take_vector(R_NilValue, NULL, rows);
  double along_auxiliary[MOST_AUXILIARY];
  const GlmKernels *const kernels = glm_kernels_of(&target);
  kernels->column_derivatives(&outcomes, at, u, slopes, curvatures, along_auxiliary);
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"loss", "slope", "curvature", ""}));
  SET_VECTOR_ELT(result, 0, Rf_ScalarReal(kernels->column_loss(&outcomes, at, u)));
  SET_VECTOR_ELT(result, 1, as_r_vector(slopes, rows));
  SET_VECTOR_ELT(result, 2, as_r_vector(curvatures, rows));
  UNPROTECT(1);
  return result;
}
