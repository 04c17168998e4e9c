// A family's vector of parameters, such as cutpoints or a baseline hazard. It takes the place of
// the first predictor's intercept. Samplers move in coordinates u with no constraint, which give
// its values at centred predictors. The loops over rows read a table that follows from the values.
#ifndef PDMP_MODELS_REGRESSION_VECTOR_H
#define PDMP_MODELS_REGRESSION_VECTOR_H

#include "models/regression/coefficients.h"

typedef struct VectorTable VectorTable;

typedef struct {
  const VectorTable *table; // NULL in a family that has no vector
  Coefficients priors;      // of the values
  size_t anchor;            // the value from which coordinates measure the others, if they do
  const double *constants;  // VectorTable.constant_columns columns, with a row for each value
} VectorParameter;

struct VectorTable {
  size_t most_values, entries_per_value, constant_columns;
  // The values gain this multiple of whatever is taken from the linear predictor.
  double shift_sign;
  void (*find_values)(const VectorParameter *vector, const double *u, double *out);
  void (*tabulate)(const VectorParameter *vector, const double *values, double *entries);
  // Writes the gradient in u, from the `slopes` in the `entries`.
  void (*pull_back)(const VectorParameter *vector, const double *u, const double *entries,
                    const double *slopes, double *out);
  // The prior with the Jacobian of u, and its gradient.
  double (*potential)(const VectorParameter *vector, const double *u);
  void (*add_gradient)(const VectorParameter *vector, const double *u, double *gradient);
};

static inline size_t entry_count(const VectorParameter *vector) {
  return vector->table ? vector->priors.count * vector->table->entries_per_value : 0;
}

#endif
