// What a regression may ask of its family. The families themselves are in families/, and the
// kernels that sum over rows call them.
#ifndef PDMP_MODELS_REGRESSION_FAMILY_H
#define PDMP_MODELS_REGRESSION_FAMILY_H

#include "core/allocator.h"
#include "distributions/distribution.h"
#include "models/regression/vector.h"

// A family has one or more linear predictors of its own, and a few positive parameters, such as a
// shape. Each of those either has one more predictor, for its logarithm, or is a constant. The
// constants, and then the values of any vector, are called auxiliary.
typedef struct Family Family;

typedef struct {
  const double *design, *offset; // the second may be NULL
  bool is_shifted;               // by effects: see RowPoint in kernels/kernels.h
} PredictorData;

// The data as R holds them. Weights may be NULL. A binomial response is a proportion, and without
// weights 0 or 1. The response has Family.response_columns columns.
typedef struct {
  const Family *family;
  size_t rows;
  const PredictorData *predictors;
  const double *response, *weights;
} GlmData;

// The part of the potential that holds a positive parameter s alone, with its prior and the
// Jacobian of log(s), in which samplers move:
//   sum(weights log(gamma(values + multiple s))) - power log(s) - entropy s log(s) + positive.
typedef struct {
  size_t count;
  const double *values, *weights; // padded
  double multiple, power, entropy;
  PositivePrior positive;
} AuxiliaryTerms;

// For subsampling. With l a row's loss as a function of its linear predictor, the remainder at
// eta + t is l'(eta + t) - l'(eta) - l''(eta) t. Its size is at most
//   (global)  steepest t^2 / 2,                          since |l'''| <= steepest, and
//   (local)   envelope (exp(s) - 1 - s) / growth^2,      since |l'''| <= envelope exp(s),
// where s = growth |t| and the envelope is the row's own. The local bound is far the tighter where
// an outcome is rare.
typedef struct {
  double steepest, growth;
  double (*at)(double eta, double y, double t);
} Remainder;

// The three after OUTCOME are for times, and take one as the response: the median and a random
// outcome given survival until then, and the mean of the least of that time and the outcome. The
// last two are for categories, and have a result for each.
typedef enum {
  LINEAR_PREDICTOR,
  MEAN,
  LOG_LIKELIHOOD,
  LIKELIHOOD,
  OUTCOME,
  LATER_MEDIAN,
  LATER_OUTCOME,
  RESTRICTED_MEAN,
  CHANCES,
  COUNTS
} Quantity;

// One row, at `count` draws of the parameters. Its `weight` is its trials or its Gaussian
// precision, and otherwise 1. Its log likelihood is multiplied by its `copies`.
typedef struct {
  const Family *family;
  size_t count;
  const double *eta;      // its predictors are `eta_stride` apart
  const double *response; // its columns are `stride` apart; NULL if nothing needs them
  size_t stride, eta_stride;
  double weight, constant, copies;
  // The draws of each positive parameter that is a constant, and of each entry of the vector. They
  // are padded with any numbers, and the entries, like several results, are `draw_stride` apart.
  const double *positive[MOST_POSITIVE], *log_positive[MOST_POSITIVE], *entries;
  size_t draw_stride;
  Generator *generator;
} RowDraws;

struct Family {
  size_t index; // in families/list.h
  const char *name;
  // A header with no predictor_count takes any number, and has a column of the response for each.
  size_t predictor_count, positive_count, response_columns;
  bool has_times, has_categories; // which say what quantities it can predict
  size_t sorted_by;               // see FAMILY_SORTED_BY, or 0
  // R completes the next three, and adds to the predictor_count.
  size_t predictor_of[MOST_POSITIVE]; // 0 for a constant
  size_t constant_count;
  VectorParameter vector;
  // NULL, or transforms the response of the `merged` rows for the kernels, and adds to the `terms`
  // what merging lost of the `given` rows.
  void (*prepare)(const GlmData *given, GlmData *merged, AuxiliaryTerms *terms,
                  Allocator allocator);
  // NULL, or a row's terms that hold no parameter. Only R's thread may call it.
  double (*constant)(double response, double weight);
  const Remainder *remainder; // NULL if the family cannot be subsampled
};

static inline size_t auxiliary_count(const Family *family) {
  return family->constant_count + family->vector.priors.count;
}

#endif
