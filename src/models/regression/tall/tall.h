// A regression with many rows and one predictor, for subsampling. It reads R's own design matrix in
// blocks, and keeps no copy of it.
//
// Its gradient is a common part plus a term for each row (core/target/terms.h). The common part is
// a control variate: a row's gradient is expanded to first order about a centre, and its term is
// the remainder. Rows are drawn in proportion to a bound on that, for which they are sorted into
// strata (strata.h). Heavy rows, which would be drawn very often, are read at every step instead.
#ifndef PDMP_MODELS_REGRESSION_TALL_TALL_H
#define PDMP_MODELS_REGRESSION_TALL_TALL_H

#include "models/regression/rows.h"

// What plan_subsampling() found in R: the whole posterior's gradient and Hessian at the centre, and
// the root of that Hessian with its inverse.
typedef struct {
  const double *center, *gradient, *hessian;
  Matrix root, inverse_root;
} ExpansionPlan;

// Gives a target its table, model and scratch size. The data, and the plan's centre and root, must
// outlive it. With a `plan` of NULL it has no terms, and serves the search for a centre.
void set_up_tall(const GlmData *data, const Parameters *parameters, const ExpansionPlan *plan,
                 Resources *resources, Target *target);

#endif
