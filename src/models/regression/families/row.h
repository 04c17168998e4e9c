// What the header of a family works with. It is compiled in both precisions, so constants need a
// cast to Real. register.h lists what it must define.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_ROW_H
#define PDMP_MODELS_REGRESSION_FAMILIES_ROW_H

#include "models/regression/family.h"
#include "simd/lane_math.h"

#define LOG_ROOT_TWO_PI 0.9189385332046728

// Stands for an infinite bound. Its products with the clamped exponentials are still 0, and normal
// numbers, in single precision.
#define UNBOUNDED ((Real)1e6)

// The positive parameters in the order of the family's record in R, and the `count` of its
// cutpoints.
typedef struct {
  Lanes value[MOST_POSITIVE], log[MOST_POSITIVE];
  size_t count;
  Lanes cutpoints[MOST_CUTPOINTS];
} Auxiliary;

// The linear predictors and a response. Lanes hold different rows in a fit, and different draws of
// one row in a prediction.
typedef struct {
  Lanes eta[MOST_PREDICTORS], y;
  const Auxiliary *auxiliary;
  Lanes more;         // the response's second column, if it has two
  Lanes lower, upper; // the cutpoints around category y, which counts from 0, less eta
} Row;

// A row's loss, with its slope and a non-negative curvature in each linear predictor, its slopes
// `along` the logarithms of the positive parameters, and those in the Row's `lower` and `upper`.
typedef struct {
  Lanes loss, slope[MOST_PREDICTORS], curvature[MOST_PREDICTORS];
  Lanes along[MOST_POSITIVE], lower, upper;
} Terms;

// `count` vectors of rows. Without weights there are at most 8, and all rows have weight 1.
typedef struct {
  size_t count;
  const Lanes *eta, *y, *weights;
  const Auxiliary *auxiliary;
  size_t y_stride, eta_stride; // between the columns of y, and between the predictors
} Rows;

// Stands for sum + product_sign log(product), so that a whole pass takes one logarithm.
typedef struct {
  Lanes sum, product;
} Loss;

// The parameters of one random outcome. See RowDraws for the weight.
typedef struct {
  double mean, weight, eta[MOST_PREDICTORS], more, auxiliary[MOST_POSITIVE];
  size_t count;
  const double *cutpoints;
} Outcome;

typedef Lanes AuxiliarySlopes[MOST_AUXILIARY];

// The same rows at the next point.
INLINE Rows at_next_point(Rows rows) {
  rows.eta += rows.count;
  rows.auxiliary++;
  return rows;
}

// A family's loops over rows. All but the envelopes are weighted, and `out` is laid out as the
// rows' eta, which it may be. Single precision has only the slopes.
typedef struct {
  Family family;
  double product_sign;
  // These two serve several points, since a call costs as much as a vector of rows. The points'
  // predictors, auxiliary parameters and results follow one another.
  void (*add_losses)(const Rows *rows, size_t points, Loss *losses);
  // It adds those in the cutpoints, and in the logarithms of the positive parameters, to
  // `along_auxiliary`.
  void (*find_slopes)(const Rows *rows, size_t points, Lanes *out,
                      AuxiliarySlopes *along_auxiliary);
  void (*find_curvatures)(const Rows *rows, Lanes *out);
  void (*find_envelopes)(const Rows *rows, Lanes *out);
  // Writes the draws of a quantity, which may replace those of a linear predictor.
  void (*predict)(const Family *family, const RowDraws *row, Quantity quantity, double *draws);
} FamilyKernels;

// With the usual few categories, a pass over all cutpoints is faster than a look-up in each lane.
INLINE Row between_cutpoints(Row row) {
  row.lower = lanes_of(-UNBOUNDED);
  row.upper = lanes_of(UNBOUNDED);
  Lanes above = row.y;
  for (size_t k = 0; k < row.auxiliary->count; k++, above -= 1) {
    const Lanes bound = row.auxiliary->cutpoints[k] - row.eta[0];
    row.lower = lanes_select((Bits)(above == 1), bound, row.lower);
    row.upper = lanes_select((Bits)(above == 0), bound, row.upper);
  }
  return row;
}

INLINE void add_cutpoint_slopes(size_t count, Lanes y, Lanes lower, Lanes upper, Lanes *sums) {
  for (size_t k = 0; k < count; k++, y -= 1) {
    sums[k] += (Lanes)(((Bits)(y == 1) & (Bits)lower) | ((Bits)(y == 0) & (Bits)upper));
  }
}

#define JOIN_NAMES(stem, part) stem##_##part
#define EXPAND_AND_JOIN(stem, part) JOIN_NAMES(stem, part)
#define QUOTE(name) #name
#define EXPAND_AND_QUOTE(name) QUOTE(name)

// The function or table `part` of the family that is being registered.
#define OF_FAMILY(part) EXPAND_AND_JOIN(FAMILY, part)

// Under a symmetric link, the share of the trials that had the less likely outcome.
INLINE Lanes binomial_surprise(Row row) {
  return lanes_select((Bits)(row.eta[0] > 0), 1 - row.y, row.y);
}

// The Family.constant and the random outcome of every binomial link.
static inline double binomial_constant(double share, double trials) {
  return lgamma(trials + 1) - lgamma(trials * share + 1) - lgamma(trials * (1 - share) + 1);
}

static inline double binomial_random(Generator *generator, Outcome outcome) {
  return outcome.weight == 1 ? stream_uniform(&generator->stream) < outcome.mean
                             : random_binomial(generator, round(outcome.weight), outcome.mean);
}

// The Family.constant of a family whose normaliser has the whole rest.
static inline double no_constant(double y, double weight) {
  (void)y;
  (void)weight;
  return 0;
}

// The Remainder of a loss of exp(eta).
static inline double exponential_remainder(double eta, double t) {
  return exp(eta) * (expm1(t) - t);
}

#endif
