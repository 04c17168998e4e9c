// What the loops over rows (loops.h) and the families pass to each other. It is compiled in both
// precisions, so constants need a cast to Real.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_ROW_H
#define PDMP_MODELS_REGRESSION_FAMILIES_ROW_H

#include "distributions/interval.h"
#include "models/regression/family.h"

// Of the families whose loops come from loops.h.
enum { MOST_OWN_PREDICTORS = 2, MOST_COLUMNS = 6 };

// The positive parameters that are constants, in the places that the distribution gives them, and
// the entries of any vector, which lie `stride` apart.
typedef struct {
  Lanes value[MOST_POSITIVE], log[MOST_POSITIVE], inverse[MOST_POSITIVE];
  const Lanes *entries;
  size_t stride;
} Auxiliary;

// The slopes in the logarithms of those constants, and in the entries.
typedef struct {
  Lanes positive[MOST_POSITIVE], *entries;
} AuxiliarySlopes;

// A row's distribution, whose location is the first of its linear predictors. Lanes hold different
// rows in a fit, and different draws of one row in a prediction.
typedef struct {
  Arguments at;
  Lanes eta[MOST_OWN_PREDICTORS], columns[MOST_COLUMNS];
  const VectorParameter *vector;
  const Auxiliary *auxiliary;
} Row;

// A row's loss, with its slope and a non-negative curvature in each of the family's own predictors,
// and its slopes `along` the logarithms of the positive parameters, with the `information` in them.
// A form with a vector keeps in `lower` and `upper` what it needs for the slopes in the entries.
typedef struct {
  Lanes loss, slope[MOST_OWN_PREDICTORS], curvature[MOST_OWN_PREDICTORS];
  Lanes along[MOST_POSITIVE], information[MOST_POSITIVE], lower, upper;
} Terms;

// `count` vectors of rows. Without weights there are at most 8, and all rows have weight 1.
typedef struct {
  const Family *family;
  size_t count;
  const Lanes *eta, *y, *weights;
  const Auxiliary *auxiliary;
  size_t y_stride, eta_stride; // between the columns of y, and between the predictors
} Rows;

// Stands for sum + product_sign log(product), so that a whole pass takes one logarithm.
typedef struct {
  Lanes sum, product;
} Loss;

// A family's loops over rows. All but the envelopes are weighted, and `out` is laid out as the
// rows' eta, which it may be. Single precision has only the slopes.
typedef struct {
  Family family;
  double product_sign;
  // These two serve several points, since a call costs as much as a vector of rows. The points'
  // predictors, auxiliary parameters and results follow one another.
  void (*add_losses)(const Rows *rows, size_t points, Loss *losses);
  // It also adds to `along_auxiliary`.
  void (*find_slopes)(const Rows *rows, size_t points, Lanes *out,
                      AuxiliarySlopes *along_auxiliary);
  void (*find_curvatures)(const Rows *rows, Lanes *out);
  void (*find_envelopes)(const Rows *rows, Lanes *out);
  // Writes the draws of a quantity, which may replace those of a linear predictor.
  void (*predict)(const RowDraws *row, Quantity quantity, double *draws);
} FamilyKernels;

#define JOIN_NAMES(stem, part) stem##_##part
#define EXPAND_AND_JOIN(stem, part) JOIN_NAMES(stem, part)
#define QUOTE(name) #name
#define EXPAND_AND_QUOTE(name) QUOTE(name)

// The function or table `part` of the family that is being registered, of its form, and of its
// distribution.
#define OF_FAMILY(part) EXPAND_AND_JOIN(FAMILY, part)
#define OF_FORM(part) EXPAND_AND_JOIN(FAMILY_FORM, part)
#define OF_DISTRIBUTION(part) EXPAND_AND_JOIN(DISTRIBUTION, part)

INLINE void set_positive(Arguments *at, size_t k, Lanes logarithm) {
  at->log_positive[k] = logarithm;
  at->positive[k] = lanes_exp(logarithm);
  at->inverse_positive[k] = 1 / at->positive[k];
}

INLINE Lanes entry_of(Row row, size_t k) {
  return row.auxiliary->entries[k * row.auxiliary->stride];
}

#if REAL_BITS == 64
// For vector `index` of a row's draws. A linear predictor that is NaN gives that NaN, which may be
// R's NA.
INLINE Lanes unless_missing(const RowDraws *draws, size_t index, Lanes value) {
  for (size_t k = 0; k < draws->family->predictor_count; k++) {
    const Lanes eta = ((const Lanes *)(draws->eta + k * draws->eta_stride))[index];
    value = lanes_select((Bits)(eta <= INFINITY), value, eta);
  }
  return value;
}
#endif

INLINE Terms terms_of(Density density) {
  Terms terms = {.loss = density.loss, .slope = {density.slope}, .curvature = {density.curvature}};
  UNROLLED
  for (size_t k = 0; k < MOST_POSITIVE; k++) {
    terms.along[k] = density.along[k];
    terms.information[k] = density.information[k];
  }
  return terms;
}

// The plain form, whose one linear predictor is the distribution's location. The parentheses
// around a function make it an error in every compiler if that is missing.
#define plain_terms(row) terms_of(OF_DISTRIBUTION(density)((row).at))
#define plain_mean(row) OF_DISTRIBUTION(mean)((row).at)
#define plain_random(draws, first, at, out) (OF_DISTRIBUTION(random))(at, out)

// The Remainder of a loss of exp(eta) - y eta.
static inline double exponential_remainder(double eta, double y, double t) {
  (void)y;
  return exp(eta) * (expm1(t) - t);
}

#endif
