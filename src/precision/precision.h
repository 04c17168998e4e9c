// The prior precision of a vector of normal effects, as a function of a few hyperparameters.
//
// A type gives a short list of values, so that a term of many levels finds its few numbers once.
// Each entry of the sparse matrix is a known weight times one of these: see `pattern` in R/term.R.
//
// A type of precision is one file in types/, and one line in types/list.h. The file includes
// types/read.h, and defines a PrecisionTable and
//   Precision read_<type>_precision(SEXP owner, SEXP list)
// That reads the list that R gives by the checked functions of r/api.h, such as number_field(), and
// takes any memory from take_memory(owner, ...).
#ifndef PDMP_PRECISION_PRECISION_H
#define PDMP_PRECISION_PRECISION_H

#include <stdbool.h>
#include <stddef.h>

typedef struct PrecisionTable PrecisionTable;

typedef struct {
  const PrecisionTable *table;
  const void *data;
  size_t value_count, hyperparameter_count, work_length;
} Precision;

// The hyperparameters range over all real numbers. The effects may be measured in a unit that is
// itself unknown, such as the standard deviation of a regression's errors.
typedef struct {
  double *hyperparameters;
  double log_unit; // 0 if there is none
  double *work;
} PrecisionPoint;

struct PrecisionTable {
  // Writes the values `stride` apart. The next five may use the `work` that this leaves.
  void (*values)(const Precision *precision, PrecisionPoint at, size_t stride, double *out);
  // The log prior density of the hyperparameters, with all its constants.
  double (*log_prior)(const Precision *precision, PrecisionPoint at);
  // Minus that, less half the log determinant, up to a constant.
  double (*potential)(const Precision *precision, PrecisionPoint at);
  // The gradient of potential + sum(slopes * values), with the slopes `stride` apart. Returns the
  // derivative in log_unit.
  double (*gradient)(const Precision *precision, PrecisionPoint at, size_t stride,
                     const double *slopes, double *out);
  // The variables that users see, one for each hyperparameter.
  void (*constrain)(const Precision *precision, PrecisionPoint at, double *out);
  // Returns the log determinant of their derivative in the hyperparameters, up to a constant. `out`
  // is a square matrix of zeros, by columns. It gets the derivatives of the variables and then of
  // that log determinant, with a column for each hyperparameter and a last one for log_unit.
  double (*jacobian)(const Precision *precision, PrecisionPoint at, double *out);
  // The inverse of `constrain`, which fills at.hyperparameters. False outside the support.
  bool (*unconstrain)(const Precision *precision, const double *variables, PrecisionPoint at);
};

#endif
