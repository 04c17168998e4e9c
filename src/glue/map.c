// What R asks of precisions and of maps: see R/adapt-map-coordinates.R.
#include "core/coordinates/map.h"

#include "glue/entry_points.h"
#include "precision/types/read.h"

static PrecisionPoint new_point(const Precision *precision, double *hyperparameters,
                                SEXP log_unit) {
  return (PrecisionPoint){hyperparameters, *as_doubles(log_unit, "log_unit", 1),
                          take_vector(R_NilValue, NULL, precision->work_length)};
}

SEXP pdmp_precision_values(SEXP list, SEXP hyperparameters, SEXP log_unit) {
  const Precision precision = read_precision(R_NilValue, list);
  const PrecisionPoint at = new_point(
      &precision, as_doubles(hyperparameters, "hyperparameters", precision.hyperparameter_count),
      log_unit);
  SEXP result = PROTECT(new_doubles(precision.value_count));
  precision.table->values(&precision, at, 1, REAL(result));
  UNPROTECT(1);
  return result;
}

// NULL outside the support.
SEXP pdmp_unconstrain_precision(SEXP list, SEXP variables, SEXP log_unit) {
  const Precision precision = read_precision(R_NilValue, list);
  const size_t count = precision.hyperparameter_count;
  const char *names[] = {"hyperparameters", "jacobian", "log_det", "log_prior", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  const PrecisionPoint at =
      new_point(&precision, REAL(SET_VECTOR_ELT(result, 0, new_doubles(count))), log_unit);
  const bool is_inside =
      precision.table->unconstrain(&precision, as_doubles(variables, "variables", count), at);
  if (is_inside) {
    double *const jacobian = REAL(SET_VECTOR_ELT(result, 1, new_matrix(count + 1, count + 1)));
    clear_memory(jacobian, (count + 1) * (count + 1) * sizeof(double));
    precision.table->values(&precision, at, 1,
                            take_vector(R_NilValue, NULL, precision.value_count));
    SET_VECTOR_ELT(result, 2, Rf_ScalarReal(precision.table->jacobian(&precision, at, jacobian)));
    SET_VECTOR_ELT(result, 3, Rf_ScalarReal(precision.table->log_prior(&precision, at)));
  }
  UNPROTECT(1);
  return is_inside ? result : R_NilValue;
}

SEXP pdmp_convert_position(SEXP handle, SEXP x, SEXP to_plain) {
  const Target *const target = target_from_handle(handle);
  if (!hierarchy_of(target)) {
    fail("This target has no map.");
  }
  double *const position = take_vector(R_NilValue, as_doubles(x, "x", target->dim), target->dim);
  (Rf_asLogical(to_plain) == TRUE ? to_plain_position : from_plain_position)(
      target, position, take_memory(R_NilValue, target->scratch_bytes, 1));
  SEXP result = PROTECT(new_doubles(target->dim));
  copy_memory(REAL(result), position, target->dim * sizeof(double));
  UNPROTECT(1);
  return result;
}
