// Counts with zeros from a process of their own, whose log odds are the second linear predictor.
// `count` is the Terms of the row's count, and `none` those of a count of 0.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_ZEROS_H
#define PDMP_MODELS_REGRESSION_FAMILIES_ZEROS_H

#include "models/regression/families/counts.h"
#include "models/regression/families/tails.h"

// A zero may come from either process. The curvature is cut off at 0.
INLINE Terms inflated_terms(Row row, Terms count) {
  const Bits zero = (Bits)(row.y == 0);
  const Lanes gap = row.eta[1] + count.loss;
  const Lanes counted = lanes_select(zero, lanes_logistic(-gap), lanes_of(1));
  const Lanes either = lanes_select((Bits)(gap > 0), -row.eta[1], count.loss) -
                       lanes_log1p(lanes_exp(-lanes_abs(gap)));
  const Lanes bend = count.curvature[0] - (1 - counted) * count.slope[0] * count.slope[0];
  const Lanes share = lanes_logistic(-row.eta[1]);
  return (Terms){
      .loss = lanes_softplus(row.eta[1]) + lanes_select(zero, either, count.loss),
      .slope = {counted * count.slope[0], counted - share},
      .curvature = {counted * lanes_max(0, bend),
                    lanes_max(0, share * lanes_logistic(row.eta[1]) - counted * (1 - counted))},
      .along = {counted * count.along[0]}};
}

INLINE Lanes inflated_mean(Row row) {
  return lanes_unclamped_exp(row.eta[0]) * logistic_below(-row.eta[1]);
}

INLINE Lanes unless_zero(Row row, Lanes value) {
  return lanes_select((Bits)(row.y == 0), lanes_of(0), value);
}

// The counts are cut off below 1, which divides their probability by 1 - exp(-none.loss).
INLINE Terms hurdle_terms(Row row, Terms count, Terms none) {
  const Lanes m = none.loss;
  const Lanes force = success_force(m);
  const Lanes odds = force / lanes_min(60, m);
  const Lanes pull = odds * none.slope[0];
  const Lanes bend = count.curvature[0] + odds * none.curvature[0] - pull * (pull + none.slope[0]);
  const Lanes signed_second = lanes_select((Bits)(row.y == 0), -row.eta[1], row.eta[1]);
  const Lanes surprise = lanes_logistic(signed_second);
  return (Terms){.loss = lanes_softplus(signed_second) +
                         unless_zero(row, count.loss - success_loss(m, lanes_log(m))),
                 .slope = {unless_zero(row, count.slope[0] + pull),
                           lanes_select((Bits)(row.y == 0), -surprise, surprise)},
                 .curvature = {unless_zero(row, lanes_max(0, bend)),
                               surprise * lanes_logistic(-signed_second)},
                 .along = {unless_zero(row, count.along[0] + odds * none.along[0])}};
}

INLINE Lanes hurdle_mean(Row row, Terms none) {
  const Lanes m = lanes_min(60, none.loss);
  const Lanes mean =
      lanes_select((Bits)(row.eta[0] > 0), lanes_unclamped_exp(row.eta[0]), lanes_exp(row.eta[0]));
  return mean / (m * survival_ratio(m, lanes_exp(-m))) * logistic_below(-row.eta[1]);
}

static inline bool is_extra_zero(Generator *generator, Outcome outcome) {
  return stream_uniform(&generator->stream) * (1 + exp(-outcome.eta[1])) < 1;
}

// Events come at this rate for a unit of time. Given that there is one, this is the time that the
// first leaves.
static inline double random_time_left(Generator *generator, double rate) {
  const double share = stream_uniform(&generator->stream);
  return rate > 0 ? fmax(1 + log1p(share * expm1(-rate)) / rate, 0) : share;
}

#endif
