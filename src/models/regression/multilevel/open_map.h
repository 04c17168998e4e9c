// Reads the `map` of a multilevel target (R/model-multilevel-map.R).
#ifndef PDMP_MODELS_REGRESSION_MULTILEVEL_OPEN_MAP_H
#define PDMP_MODELS_REGRESSION_MULTILEVEL_OPEN_MAP_H

#include "models/regression/multilevel/scores.h"
#include "r/api.h"

ScoreMap read_score_map(SEXP handle, SEXP list, size_t effects, size_t coefficients,
                        size_t locations, size_t precision_count);

#endif
