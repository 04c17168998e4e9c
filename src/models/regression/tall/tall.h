// A regression with many rows. It reads R's own design matrix, and keeps no copy of it.
#ifndef PDMP_MODELS_REGRESSION_TALL_TALL_H
#define PDMP_MODELS_REGRESSION_TALL_TALL_H

#include "models/regression/rows.h"
#include "models/regression/tall/strata.h"

// The common force is exact for the prior and the heavy rows, and linear about `center` for the
// other rows. A term is the remainder of one of those.
typedef struct {
  const double *center;
  Matrix root;             // upper triangular; its crossproduct is the Hessian at the centre
  Target exact;            // the regression on the heavy rows alone
  const double *intercept; // of the linear part, which is intercept + slope (x - center)
  Matrix slope;
  Strata strata;
} Expansion;

typedef struct {
  GlmData data;
  Coefficients coefficients;
  Expansion expansion; // only for tall_subsampled_table
} TallModel;

extern const TargetTable tall_table, tall_subsampled_table;

// What plan_subsampling() found in R: the whole posterior's gradient and Hessian at the centre, and
// the root of that Hessian with its inverse.
typedef struct {
  const double *center, *gradient, *hessian;
  Matrix root, inverse_root;
} ExpansionPlan;

// Gives a target its table, model and scratch size. The data, and the plan's centre and root, must
// outlive it. With a `plan` of NULL it has no terms, and serves the search for a centre.
void set_up_tall(const GlmData *data, const Coefficients *coefficients, const ExpansionPlan *plan,
                 Resources *resources, Target *target);

size_t tall_scratch_bytes(const Target *target);

// Finds the stratum of every row. `inverse_root` is upper triangular.
void place_all_rows(const Target *target, const Matrix *inverse_root, void *scratch, Pacer *pacer,
                    Placement *placements);

// The parts of a tall target's scratch.
typedef struct {
  Shares *shares;
  double *gap, *product; // vectors of the target's dimension
  void *exact;           // for Expansion.exact
  double *point, *slope; // vectors with room for the offset
  double *lengths, *envelopes, *block;
  void *kernel;
} TallScratch;

TallScratch tall_scratch(const Target *target, void *scratch);

extern const TermTable tall_terms;

#endif
