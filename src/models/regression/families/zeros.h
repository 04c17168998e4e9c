// Counts with zeros from a process of their own, whose log odds are the second linear predictor.
// `count` is the Density of the row's count, and `none` that of a count of 0.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_ZEROS_H
#define PDMP_MODELS_REGRESSION_FAMILIES_ZEROS_H

#include "distributions/extreme.h"
#include "distributions/logistic.h"
#include "models/regression/families/row.h"

// A zero may come from either process. The curvature is cut off at 0.
INLINE Terms either_process(Row row, Density count) {
  const Bits zero = (Bits)(row.at.y == 0);
  const Lanes gap = row.eta[1] + count.loss;
  const Lanes counted = lanes_select(zero, lanes_logistic(-gap), lanes_of(1));
  const Lanes either = lanes_select((Bits)(gap > 0), -row.eta[1], count.loss) -
                       lanes_log1p(lanes_exp(-lanes_abs(gap)));
  const Lanes bend = count.curvature - (1 - counted) * count.slope * count.slope;
  const Lanes share = lanes_logistic(-row.eta[1]);
  return (Terms){
      .loss = lanes_softplus(row.eta[1]) + lanes_select(zero, either, count.loss),
      .slope = {counted * count.slope, counted - share},
      .curvature = {counted * lanes_max(0, bend),
                    lanes_max(0, share * lanes_logistic(row.eta[1]) - counted * (1 - counted))},
      .along = {counted * count.along[0]}};
}

INLINE Lanes unless_zero(Row row, Lanes value) {
  return lanes_select((Bits)(row.at.y == 0), lanes_of(0), value);
}

// The counts are cut off below 1, which divides their probability by 1 - exp(-none.loss).
INLINE Terms beyond_hurdle(Row row, Density count, Density none) {
  const Lanes m = none.loss;
  const Lanes force = success_force(m);
  const Lanes odds = force / lanes_min(60, m);
  const Lanes pull = odds * none.slope;
  const Lanes bend = count.curvature + odds * none.curvature - pull * (pull + none.slope);
  const Lanes signed_second = lanes_select((Bits)(row.at.y == 0), -row.eta[1], row.eta[1]);
  const Lanes surprise = lanes_logistic(signed_second);
  return (Terms){.loss = lanes_softplus(signed_second) +
                         unless_zero(row, count.loss - success_loss(m, lanes_log(m))),
                 .slope = {unless_zero(row, count.slope + pull),
                           lanes_select((Bits)(row.at.y == 0), -surprise, surprise)},
                 .curvature = {unless_zero(row, lanes_max(0, bend)),
                               surprise * lanes_logistic(-signed_second)},
                 .along = {unless_zero(row, count.along[0] + odds * none.along[0])}};
}

INLINE Lanes mean_beyond_hurdle(Row row, Density none) {
  const Lanes m = lanes_min(60, none.loss);
  const Lanes mean =
      lanes_select((Bits)(row.eta[0] > 0), lanes_unclamped_exp(row.eta[0]), lanes_exp(row.eta[0]));
  return mean / (m * survival_ratio(m, lanes_exp(-m))) * logistic_below(-row.eta[1]);
}

// The mean in `at` is that of the counts and the zeros together, so the count gets its own.
static inline double zero_or_count(const RowDraws *draws, size_t i, DrawArguments at,
                                   double (*count)(Generator *, DrawArguments)) {
  const double inverse_chance = 1 + exp(-draws->eta[draws->eta_stride + i]);
  at.mean = exp(at.location);
  return stream_uniform(&draws->generator->stream) * inverse_chance < 1
             ? 0
             : count(draws->generator, at);
}

INLINE Arguments at_zero(Row row) {
  row.at.y = lanes_of(0);
  return row.at;
}

#define inflated_terms(row) either_process(row, OF_DISTRIBUTION(density)((row).at))
#define inflated_mean(row) (OF_DISTRIBUTION(mean)((row).at) * logistic_below(-(row).eta[1]))
#define inflated_random(draws, i, at) zero_or_count(draws, i, at, OF_DISTRIBUTION(random))

#define hurdle_terms(row)                                                                          \
  beyond_hurdle(row, OF_DISTRIBUTION(density)((row).at), OF_DISTRIBUTION(density)(at_zero(row)))
#define hurdle_mean(row) mean_beyond_hurdle(row, OF_DISTRIBUTION(density)(at_zero(row)))
#define hurdle_random(draws, i, at) zero_or_count(draws, i, at, OF_DISTRIBUTION(random_above_zero))

#endif

#define FAMILY inflated_poisson
#define FAMILY_FORM inflated
#define FAMILY_PREDICTORS 2
#include "distributions/poisson.h"

#define FAMILY inflated_negative_binomial
#define FAMILY_FORM inflated
#define FAMILY_PREDICTORS 2
#include "distributions/negative_binomial.h"

#define FAMILY hurdle_poisson
#define FAMILY_FORM hurdle
#define FAMILY_PREDICTORS 2
#include "distributions/poisson.h"

#define FAMILY hurdle_negative_binomial
#define FAMILY_FORM hurdle
#define FAMILY_PREDICTORS 2
#include "distributions/negative_binomial.h"
