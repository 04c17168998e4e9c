// Outcomes with zeros from a process of their own, whose log odds are the second linear predictor.
// `count` is the Density of the row's count, and `none` that of a count of 0.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_ZEROS_H
#define PDMP_MODELS_REGRESSION_FAMILIES_ZEROS_H

#include "distributions/extreme.h"
#include "distributions/logistic.h"
#include "models/regression/families/row.h"

INLINE Lanes unless_zero(Row row, Lanes value) {
  return lanes_select((Bits)(row.at.y == 0), lanes_of(0), value);
}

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
      .along = {counted * count.along[0]},
      .information = {unless_zero(row, count.information[0])}};
}

// A value is `zero` by the second predictor alone, and otherwise has the density `positive`.
INLINE Terms two_parts(Row row, Bits zero, Density positive) {
  const Lanes signed_second = lanes_select(zero, -row.eta[1], row.eta[1]);
  const Lanes surprise = lanes_logistic(signed_second);
  const Lanes none = lanes_of(0);
  return (Terms){
      .loss = lanes_softplus(signed_second) + lanes_select(zero, none, positive.loss),
      .slope = {lanes_select(zero, none, positive.slope), lanes_select(zero, -surprise, surprise)},
      .curvature = {lanes_select(zero, none, positive.curvature),
                    surprise * lanes_logistic(-signed_second)},
      .along = {lanes_select(zero, none, positive.along[0])},
      .information = {lanes_select(zero, none, positive.information[0])}};
}

// The counts are cut off below 1, which divides their probability by 1 - exp(-none.loss).
INLINE Density above_zero(Density count, Density none) {
  const Lanes m = none.loss;
  const Lanes force = success_force(m);
  const Lanes odds = force / lanes_min(60, m);
  const Lanes pull = odds * none.slope;
  const Lanes bend = count.curvature + odds * none.curvature - pull * (pull + none.slope);
  return (Density){.loss = count.loss - success_loss(m, lanes_log(m)),
                   .slope = count.slope + pull,
                   .curvature = lanes_max(0, bend),
                   .along = {count.along[0] + odds * none.along[0]},
                   .information = {count.information[0]}};
}

INLINE Lanes mean_beyond_hurdle(Row row, Density none) {
  const Lanes m = lanes_min(60, none.loss);
  const Lanes mean =
      lanes_select((Bits)(row.eta[0] > 0), lanes_unclamped_exp(row.eta[0]), lanes_exp(row.eta[0]));
  return mean / (m * survival_ratio(m, lanes_exp(-m))) * logistic_below(-row.eta[1]);
}

// The mean in `at` is that of the counts and the zeros together, so the count gets its own.
INLINE void zeros_or_counts(const RowDraws *draws, size_t first, DrawArguments *at,
                            void (*counts)(DrawArguments *, Lanes *), Lanes *out) {
  const Lanes *const log_odds = (const Lanes *)(draws->eta + draws->eta_stride) + first;
  for (size_t i = 0; i < at->vectors; i++) {
    at->mean[i] = lanes_unclamped_exp(at->location[i]);
  }
  counts(at, out);
  Lanes uniform[DRAW_VECTORS];
  random_uniforms(at, uniform);
  for (size_t i = 0; i < at->vectors; i++) {
    out[i] = lanes_select((Bits)(uniform[i] < logistic_below(log_odds[i])), lanes_of(0), out[i]);
  }
}

INLINE Arguments at_zero(Row row) {
  row.at.y = lanes_of(0);
  return row.at;
}

#define inflated_terms(row) either_process(row, OF_DISTRIBUTION(density)((row).at))
#define inflated_mean(row) (OF_DISTRIBUTION(mean)((row).at) * logistic_below(-(row).eta[1]))
#define inflated_random(draws, first, at, out)                                                     \
  zeros_or_counts(draws, first, at, OF_DISTRIBUTION(random), out)

#define hurdle_terms(row)                                                                          \
  two_parts(                                                                                       \
      row, (Bits)((row).at.y == 0),                                                                \
      above_zero(OF_DISTRIBUTION(density)((row).at), OF_DISTRIBUTION(density)(at_zero(row))))
#define hurdle_mean(row) mean_beyond_hurdle(row, OF_DISTRIBUTION(density)(at_zero(row)))
#define hurdle_random(draws, first, at, out)                                                       \
  zeros_or_counts(draws, first, at, OF_DISTRIBUTION(random_above_zero), out)

// The hurdle of a continuous distribution, which has no zeros to cut off.
#define amount_terms(row)                                                                          \
  two_parts(row, (Bits)((row).columns[FAMILY_SHARE] == 0), OF_DISTRIBUTION(density)((row).at))
#define amount_mean inflated_mean
#define amount_random inflated_random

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

#define FAMILY hurdle_gamma
#define FAMILY_FORM amount
#define FAMILY_PREDICTORS 2
#define FAMILY_MORE_COLUMNS 1
#define FAMILY_SHARE DISTRIBUTION_COLUMNS
#include "distributions/gamma.h"

#define FAMILY hurdle_lognormal
#define FAMILY_FORM amount
#define FAMILY_PREDICTORS 2
#define FAMILY_MORE_COLUMNS 1
#define FAMILY_SHARE DISTRIBUTION_COLUMNS
#include "distributions/lognormal.h"
