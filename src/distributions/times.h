// What the distributions of times to an event share. The logarithm of a time is the location plus
// sigma, the positive parameter, times a standard variable.
//
// A time may be censored. y is its logarithm, and `more` is how far that of the event may lie above
// y: 0 if the event was seen, UNBOUNDED if it is censored on the right, and minus that if on the
// left. A row may have been at risk only from some later time than 0. `entry` is how far the
// logarithm of that time lies below y, or 0 if there is none, and the density is given survival
// until then.
//
// Beside what distribution.h asks for, each of these distributions has
//   double name_time_after(y, location, sigma, extra)    the time at which the cumulative hazard
//                                                        has grown by `extra` since exp(y)
//   double name_restricted_mean(y, location, sigma)      the mean of the least of a time and exp(y)
#ifndef PDMP_DISTRIBUTIONS_TIMES_H
#define PDMP_DISTRIBUTIONS_TIMES_H

#include "distributions/interval.h"

// The value of the standard variable at y, and its bounds.
INLINE Lanes standard_time(Arguments at) {
  return (at.y - at.location) * at.inverse_positive[0];
}

INLINE Lanes standard_entry(Arguments at) {
  return standard_time(at) - at.entry * at.inverse_positive[0];
}

INLINE Lanes standard_lower(Arguments at) {
  return lanes_select((Bits)(at.more < 0), lanes_of(-UNBOUNDED), standard_time(at));
}

// That of a time that was seen is not used, but must give ordinary numbers.
INLINE Lanes standard_upper(Arguments at) {
  const Lanes width = lanes_max(0, at.more) * at.inverse_positive[0];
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
  const Lanes inverse = at.inverse_positive[0];
  const Lanes z = standard_time(at);
  const Lanes slope = -(interval.lower + interval.upper) * inverse;
  return (Density){
      .loss = interval.loss,
      .slope = slope,
      .curvature = interval.curvature * inverse * inverse,
      .along = {-standard_lower(at) * interval.lower - standard_upper(at) * interval.upper},
      .along_y = -slope,
      .information = {interval.curvature * z * z +
                      lanes_select((Bits)(at.more == 0), lanes_of(1), lanes_of(0))}};
}

// `survival` is the Interval from standard_entry() on.
INLINE Density given_entry(Arguments at, Density density, Interval survival) {
  const Lanes inverse = at.inverse_positive[0];
  survival = select_interval((Bits)(at.entry > 0), survival, (Interval){.loss = lanes_of(0)});
  density.loss -= survival.loss;
  density.slope += survival.lower * inverse;
  density.curvature = lanes_max(0, density.curvature - survival.curvature * inverse * inverse);
  density.along[0] += standard_entry(at) * survival.lower;
  density.along_y = -density.slope;
  return density;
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
