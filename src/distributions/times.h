// What the distributions of times to an event share. The logarithm of a time is the location plus
// sigma, the positive parameter, times a standard variable.
//
// A time may be censored. y is its logarithm, and `more` is how far that of the event may lie above
// y: 0 if the event was seen, UNBOUNDED if it is censored on the right, and minus that if on the
// left.
#ifndef PDMP_DISTRIBUTIONS_TIMES_H
#define PDMP_DISTRIBUTIONS_TIMES_H

#include "distributions/interval.h"

// The value of the standard variable at y, and its bounds.
INLINE Lanes standard_time(Arguments at) {
  return (at.y - at.location) * (1 / at.positive[0]);
}

INLINE Lanes standard_lower(Arguments at) {
  return lanes_select((Bits)(at.more < 0), lanes_of(-UNBOUNDED), standard_time(at));
}

// That of a time that was seen is not used, but must give ordinary numbers.
INLINE Lanes standard_upper(Arguments at) {
  const Lanes width = lanes_max(0, at.more) * (1 / at.positive[0]);
  const Bits open = (Bits)(at.more == 0) | (Bits)(at.more >= UNBOUNDED);
  return lanes_select(open, lanes_of(UNBOUNDED), standard_time(at) + width);
}

INLINE Interval select_interval(Bits mask, Interval yes, Interval no) {
  return (Interval){lanes_select(mask, yes.loss, no.loss), lanes_select(mask, yes.lower, no.lower),
                    lanes_select(mask, yes.upper, no.upper),
                    lanes_select(mask, yes.curvature, no.curvature)};
}

// For a time that was seen, the Interval holds the standard density at its lower bound.
INLINE Density time_density(Arguments at, Interval interval) {
  const Lanes inverse = 1 / at.positive[0];
  const Lanes slope = -(interval.lower + interval.upper) * inverse;
  return (Density){
      .loss = interval.loss,
      .slope = slope,
      .curvature = interval.curvature * inverse * inverse,
      .along = {-standard_lower(at) * interval.lower - standard_upper(at) * interval.upper},
      .along_y = -slope};
}

// `constant` is that of the standard variable's log density.
INLINE Density time_normaliser(Arguments at, Real constant) {
  const Bits seen = (Bits)(at.more == 0);
  const Lanes one = lanes_select(seen, lanes_of(1), lanes_of(0));
  return (Density){.loss = lanes_select(seen, at.y - constant + at.log_positive[0], lanes_of(0)),
                   .along = {one},
                   .along_y = one};
}

#endif
