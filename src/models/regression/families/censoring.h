// What the families of times share. The logarithm of a time is eta plus sigma times a standard
// variable, and sigma is the auxiliary parameter.
//
// The response is the logarithm y of a time, and then how far that of the event may lie above it:
// 0 if it was seen, UNBOUNDED if it is censored on the right, and minus that if on the left.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_CENSORING_H
#define PDMP_MODELS_REGRESSION_FAMILIES_CENSORING_H

#include "models/regression/families/intervals.h"

INLINE Lanes time_score(Row row) {
  return (row.y - row.eta[0]) * (1 / row.auxiliary->value[0]);
}

INLINE Lanes lower_score(Row row) {
  return lanes_select((Bits)(row.more < 0), lanes_of(-UNBOUNDED), time_score(row));
}

// That of a time that was seen is not used, but must give ordinary numbers.
INLINE Lanes upper_score(Row row) {
  const Lanes width = lanes_max(0, row.more) * (1 / row.auxiliary->value[0]);
  const Bits open = (Bits)(row.more == 0) | (Bits)(row.more >= UNBOUNDED);
  return lanes_select(open, lanes_of(UNBOUNDED), time_score(row) + width);
}

INLINE Interval select_interval(Bits mask, Interval yes, Interval no) {
  return (Interval){lanes_select(mask, yes.loss, no.loss), lanes_select(mask, yes.lower, no.lower),
                    lanes_select(mask, yes.upper, no.upper),
                    lanes_select(mask, yes.curvature, no.curvature)};
}

// For a time that was seen, the Interval has the density at the lower score.
INLINE Terms time_terms(Row row, Interval interval) {
  const Lanes inverse = 1 / row.auxiliary->value[0];
  return (Terms){.loss = interval.loss,
                 .slope = {-(interval.lower + interval.upper) * inverse},
                 .curvature = {interval.curvature * inverse * inverse},
                 .along = {-lower_score(row) * interval.lower - upper_score(row) * interval.upper}};
}

// `constant` is that of the standard variable's log density.
INLINE Lanes time_normaliser(Row row, Real constant) {
  return lanes_select((Bits)(row.more == 0), constant - row.y - row.auxiliary->log[0], lanes_of(0));
}

#endif
