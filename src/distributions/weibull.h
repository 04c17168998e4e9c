// Weibull times, of scale exp(location) and shape 1 / sigma: see times.h.
#ifndef PDMP_DISTRIBUTIONS_WEIBULL_H
#define PDMP_DISTRIBUTIONS_WEIBULL_H

#include "distributions/extreme.h"
#include "distributions/incomplete.h"
#include "distributions/times.h"

INLINE Density weibull_density(Arguments at) {
  const Lanes z = standard_time(at);
  const Lanes hazard = lanes_exp(z);
  const Lanes seen = lanes_select((Bits)(at.more == 0), lanes_of(1), lanes_of(0));
  Interval interval = {hazard - seen * z, hazard - seen, lanes_of(0), hazard};
  // That also serves times that are censored on the right, and most data have no others.
  const Bits others = (Bits)(at.more != 0) & (Bits)(at.more < UNBOUNDED);
  if (__builtin_expect(lanes_any(others), 0)) {
    interval =
        select_interval(others, extreme_interval(standard_lower(at), standard_upper(at)), interval);
  }
  const Density density = time_density(at, interval);
  if (lanes_any((Bits)(at.entry > 0))) {
    const Lanes passed = lanes_exp(standard_entry(at));
    return given_entry(at, density, (Interval){passed, passed, lanes_of(0), passed});
  }
  return density;
}

INLINE Lanes weibull_mean(Arguments at) {
  const Lanes log_factor = lanes_log_gamma(1 + at.positive[0]) + (Real)LOG_ROOT_TWO_PI;
  return lanes_unclamped_exp(at.location + log_factor);
}

INLINE void weibull_random(DrawArguments *at, Lanes *out) {
  extreme_random_standard(at, out);
  for (size_t i = 0; i < at->vectors; i++) {
    out[i] = lanes_whole_exp(at->location[i] + at->positive[0][i] * out[i]);
  }
}

static inline double weibull_time_after(double y, double location, double sigma, double extra) {
  const double log_extra = log(extra);
  return exp(location + sigma * (log_extra + scalar_softplus((y - location) / sigma - log_extra)));
}

static inline double weibull_restricted_mean(double y, double location, double sigma) {
  const LogTails tails = gamma_log_tails((y - location) / sigma, sigma);
  return exp(location + scalar_log_gamma(1 + sigma) + tails.below);
}

INLINE Density weibull_normaliser(Arguments at, size_t k) {
  (void)k;
  return time_normaliser(at, 0);
}

#endif

#define DISTRIBUTION weibull
#define DISTRIBUTION_POSITIVES 1
#define DISTRIBUTION_COLUMNS 3
#define DISTRIBUTION_NORMALISER weibull_normaliser
#include "distributions/register.h"
