// What a regression may ask of its family. The families themselves are in families/, and the
// kernels that sum over rows call them.
#ifndef PDMP_MODELS_REGRESSION_FAMILY_H
#define PDMP_MODELS_REGRESSION_FAMILY_H

#include "core/allocator.h"
#include "distributions/distribution.h"
#include "models/regression/cutpoints.h"

// A family has one or more linear predictors. Its other parameters, which are the same in all rows,
// are called auxiliary: a few positive ones, such as a shape, and then any cutpoints.
enum { MOST_PREDICTORS = 4, MOST_AUXILIARY = MOST_POSITIVE + MOST_CUTPOINTS };

typedef struct Family Family;

// The data as R holds them. Each predictor has a design and an offset. Offsets and weights may be
// NULL. A binomial response is a proportion, and without weights 0 or 1. The response has
// Family.response_columns columns.
typedef struct {
  const Family *family;
  size_t rows;
  const double *design[MOST_PREDICTORS], *offset[MOST_PREDICTORS], *response, *weights;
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

typedef enum { LINEAR_PREDICTOR, MEAN, LOG_LIKELIHOOD, LIKELIHOOD, OUTCOME } Quantity;

// One row, at `count` draws of the parameters. Its `weight` is its binomial trials or its Gaussian
// precision, and otherwise 1. Its log likelihood is multiplied by its `copies`.
typedef struct {
  size_t count, cutpoint_count;
  const double *eta;      // its predictors are `eta_stride` apart
  const double *response; // its columns are `stride` apart; NULL if nothing needs them
  size_t stride, eta_stride;
  double weight, constant, copies;
  const double *const *auxiliary, *const *log_auxiliary; // padded with any numbers
  Generator *generator;
} RowDraws;

struct Family {
  size_t index; // in families/list.h
  const char *name;
  size_t predictor_count, positive_count, response_columns;
  bool has_cutpoints;
  Cutpoints cutpoints; // from R, and not from the family's header
  // NULL, or transforms the response of the `merged` rows for the kernels, and adds to the `terms`
  // what merging lost of the `given` rows.
  void (*prepare)(const GlmData *given, GlmData *merged, AuxiliaryTerms *terms,
                  Allocator allocator);
  // NULL, or a row's terms that hold no parameter. Only R's thread may call it.
  double (*constant)(double response, double weight);
  const Remainder *remainder; // NULL if the family cannot be subsampled
};

static inline size_t auxiliary_count(const Family *family) {
  return family->positive_count + family->cutpoints.priors.count;
}

#endif
