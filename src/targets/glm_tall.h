// A regression with many rows. It reads R's own design matrix, and keeps no copy of it.
#ifndef PDMP_TARGETS_GLM_TALL_H
#define PDMP_TARGETS_GLM_TALL_H

#include "targets/glm.h"
#include "targets/strata.h"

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
  Expansion expansion; // only for tall_split_table
} TallModel;

extern const TargetTable tall_table, tall_split_table;

size_t tall_scratch_bytes(const Target *target);

// Grades every row. `inverse_root` is upper triangular.
void tall_survey(const Target *target, const Matrix *inverse_root, void *scratch, Pacer *pacer,
                 Grade *grades);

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

extern const SplitTable glm_split;

#endif
