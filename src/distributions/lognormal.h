// Log-normal times, of median exp(location): see times.h.
#ifndef PDMP_DISTRIBUTIONS_LOGNORMAL_H
#define PDMP_DISTRIBUTIONS_LOGNORMAL_H

#include "distributions/normal.h"
#include "distributions/quantiles.h"
#include "distributions/special.h"
#include "distributions/times.h"

INLINE Density lognormal_density(Arguments at) {
  const Lanes z = standard_time(at);
  Interval interval = {(Real)0.5 * z * z, z, lanes_of(0), lanes_of(1)};
  const Bits censored = (Bits)(at.more != 0);
  if (lanes_any(censored)) {
    interval = select_interval(censored, normal_interval(standard_lower(at), standard_upper(at)),
                               interval);
  }
  const Density density = time_density(at, interval);
  if (lanes_any((Bits)(at.entry > 0))) {
    return given_entry(at, density, normal_interval(standard_entry(at), lanes_of(UNBOUNDED)));
  }
  return density;
}

INLINE Lanes lognormal_mean(Arguments at) {
  const Lanes sigma = at.positive[0];
  return lanes_unclamped_exp(at.location + (Real)0.5 * sigma * sigma);
}

INLINE void lognormal_random(DrawArguments *at, Lanes *out) {
  random_normals(at, out);
  for (size_t i = 0; i < at->vectors; i++) {
    out[i] = lanes_whole_exp(at->location[i] + at->positive[0][i] * out[i]);
  }
}

static inline double lognormal_time_after(double y, double location, double sigma, double extra) {
  const double log_survival = scalar_log_phi((location - y) / sigma) - extra;
  return exp(location + sigma * normal_quantile_at(scalar_log1mexp(log_survival) - log_survival));
}

static inline double lognormal_restricted_mean(double y, double location, double sigma) {
  const double z = (y - location) / sigma;
  return exp(y + scalar_log_phi(-z)) +
         exp(location + 0.5 * sigma * sigma + scalar_log_phi(z - sigma));
}

INLINE Density lognormal_normaliser(Arguments at, size_t k) {
  (void)k;
  return time_normaliser(at, (Real)-LOG_ROOT_TWO_PI);
}

#endif

#define DISTRIBUTION lognormal
#define DISTRIBUTION_POSITIVES 1
#define DISTRIBUTION_COLUMNS 3
#define DISTRIBUTION_NORMALISER lognormal_normaliser
#include "distributions/register.h"
