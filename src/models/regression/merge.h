// Rows with the same predictors and offset act as one, with their total weight and mean response.
// That holds only where the family's loss is linear in the response, up to terms that hold no
// coefficient, which its record in R declares.
#ifndef PDMP_MODELS_REGRESSION_MERGE_H
#define PDMP_MODELS_REGRESSION_MERGE_H

#include "models/regression/family.h"

// For a family with one predictor: the data as they are, unless merging pays. The result is
// temporary.
GlmData merge_equal_rows(const GlmData *data, size_t columns, Resources *resources);

#endif
