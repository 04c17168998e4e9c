// Regression stored by columns, so that a coefficient at 0 costs no pass over the rows. It serves
// every family when there are atoms, and the Gaussian when there are walls, which need the
// coefficients themselves as coordinates. Only the first predictor has atoms, and its coefficients
// are the first variables.
#ifndef PDMP_MODELS_REGRESSION_COLUMNS_H
#define PDMP_MODELS_REGRESSION_COLUMNS_H

#include "models/regression/kernels/kernels.h"
#include "models/regression/parameters.h"

// All vectors are padded, and the designs are standardised. A Gaussian model has no `outcomes`: its
// weights and response are already in its design and offset. Its one auxiliary parameter, sigma,
// has no terms.
typedef struct {
  Parameters parameters; // first, for constrain_regression()
  size_t rows;
  const double *design;  // the columns of one predictor after another
  const size_t *starts;  // the first column of each; NULL if there is one predictor
  const double *offsets; // a column for each predictor
  Outcomes outcomes;
  bool gaussian;
  double total_weight;
  PositivePrior sigma_prior;
} ColumnModel;

// Both give a target its table, model and scratch size. The first copies the data, and the second
// keeps the model.
void set_up_columns(const GlmData *data, const Parameters *parameters, Resources *resources,
                    Target *target);
void use_column_model(const ColumnModel *model, Target *target);

#endif
