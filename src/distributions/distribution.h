// Each distribution has one header in this folder, with its whole log density, the derivatives of
// that, its mean and its random draws. It knows nothing of any model. beta.h is a short example.
//
// A distribution has a `location`, which may be any real number: a mean, or its logarithm or log
// odds. It may also have positive parameters. Its header, here <name>.h, defines
//   INLINE Density name_density(Arguments at)       minus the log density, and its derivatives
//   INLINE Lanes name_mean(Arguments at)            for any location up to infinity; y is not set
//   INLINE void name_random(DrawArguments *at, Lanes *out)   many draws; it may overwrite `at`
// After its include guard it defines these macros, and ends by including distributions/register.h.
//   DISTRIBUTION             name
//   DISTRIBUTION_POSITIVES   the number of positive parameters, if any
//   DISTRIBUTION_COLUMNS     2, if a value has a second number, `more`, or 3 if it has an `entry`
// For speed, name_density() may leave terms to two more functions, which these macros then name:
//   DISTRIBUTION_NORMALISER  Density (Arguments at, size_t k), for the terms that hold no parameter
//                            but positive parameter k. While that is the same in all rows, a model
//                            can sum them by a shortcut.
//   DISTRIBUTION_CONSTANT    double (y, weight), for terms that hold no parameter. Only R's thread
//                            may call it.
// The log density is then constant - density.loss - the loss of each normaliser.
//
// Lanes are vectors of numbers with the usual arithmetic (simd/lanes.h), and simd/lane_math.h has
// exp, log and log gamma for them. The header is compiled in both precisions, so cast constants
// that are not whole to Real. Results must be finite where y, `more` and the location are all 0, as
// in the lanes that pad a vector. Draws start from random_uniforms() and random_normals() below, or
// from the draws of other headers. Those that need rejection are kernels, in kernels/.
//
// To make the distribution a family of regressions:
// 1. Include its header in models/regression/families/list.h. The linear predictor is its location.
// 2. Write R/family-<name>.R, with a record (R/family-record.R) whose `kernel` is "name". Its
//    `auxiliary` parameters are the positive ones, in the same order. Their `terms` are their
//    normalisers summed over the rows, or auxiliary_terms() if there is no normaliser. Its
//    `columns` can transform the response to the y that the header takes.
// 3. Run tools/write-makevars.R. Give the density in plain R in tests/testthat/helper-families.R,
//    and test-family-record.R compares everything with that.
#ifndef PDMP_DISTRIBUTIONS_DISTRIBUTION_H
#define PDMP_DISTRIBUTIONS_DISTRIBUTION_H

#include "distributions/kernels/kernels.h"

#include <math.h>

#define LOG_ROOT_PI 0.5723649429247001
#define LOG_ROOT_TWO_PI 0.9189385332046728

// Inlined into a kernel, a function would have its multiplications and additions fused, and its
// results would depend on the back end.
#define OUT_OF_LINE static __attribute__((noinline, unused))

enum { MOST_POSITIVE = 4 };

// Only kernels, which have chosen a back end, have vectors. Priors use the scalar parts of headers.
#ifdef BACKEND
#include "simd/lane_math.h"

// A value y and the parameters. Any of them may differ from lane to lane.
typedef struct {
  Lanes y, more, entry, location;
  Lanes positive[MOST_POSITIVE], log_positive[MOST_POSITIVE], inverse_positive[MOST_POSITIVE];
} Arguments;

// The compiler drops the parts that a caller does not use.
typedef struct {
  Lanes loss;      // minus the log density
  Lanes slope;     // its derivative in the location
  Lanes curvature; // the second derivative, or a non-negative approximation if that can be negative
  Lanes along[MOST_POSITIVE]; // its derivatives in the logarithms of the positive parameters
  Lanes along_y, along_more;  // and in a continuous value. The normaliser's include the constant's.
  // About the Fisher information in those logarithms, normalisers included. It guides only set-up.
  Lanes information[MOST_POSITIVE];
} Density;

enum { DRAW_VECTORS = DRAWS_AT_ONCE / LANES };

// The parameters of `count` random draws, which fill so many `vectors`, with the means that they
// give. A draw is the average of `weight` values, which is 1 except for the binomial and the
// normal. A NaN parameter gives NaN.
typedef struct {
  Lanes location[DRAW_VECTORS], mean[DRAW_VECTORS], positive[MOST_POSITIVE][DRAW_VECTORS];
  size_t count, vectors;
  double weight;
  Generator *generator;
} DrawArguments;

// Only double precision calls these.
#define VARIATES FOR_BACKEND(variate_kernels)

INLINE void random_uniforms(const DrawArguments *at, Lanes *out) {
  VARIATES.uniforms(at->generator, at->count, (double *)out);
}

INLINE void random_normals(const DrawArguments *at, Lanes *out) {
  VARIATES.normals(at->generator, at->count, (double *)out);
}
#endif

#endif
