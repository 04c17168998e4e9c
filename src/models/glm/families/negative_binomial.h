// Counts with the mean exp(eta). The auxiliary parameter is the size, and the model is a logit one
// with y + size trials and the log odds z.
#ifndef PDMP_MODELS_GLM_FAMILIES_NEGATIVE_BINOMIAL_H
#define PDMP_MODELS_GLM_FAMILIES_NEGATIVE_BINOMIAL_H

#include "models/glm/families/row.h"

INLINE Lanes count_log_odds(Row row) {
  return row.eta - row.auxiliary->log[0];
}

INLINE Lanes negative_binomial_loss(Row row) {
  const Lanes size = row.auxiliary->value[0];
  const Lanes z = count_log_odds(row);
  return size * lanes_max(0, z) + row.y * lanes_max(0, -z) +
         (row.y + size) * lanes_log(1 + lanes_exp(-lanes_abs(z)));
}

INLINE Lanes negative_binomial_slope(Row row) {
  const Lanes z = count_log_odds(row);
  const Lanes odds = lanes_exp(-lanes_abs(z));
  const Lanes size = row.auxiliary->value[0];
  return lanes_select((Bits)(z > 0), size - row.y * odds, size * odds - row.y) / (1 + odds);
}

INLINE Lanes negative_binomial_auxiliary_slope(Row row, Lanes slope, size_t k) {
  const Lanes z = count_log_odds(row);
  return row.auxiliary->value[k] * (lanes_max(0, z) + lanes_log(1 + lanes_exp(-lanes_abs(z)))) -
         slope;
}

INLINE Lanes negative_binomial_curvature(Row row) {
  const Lanes odds = lanes_exp(-lanes_abs(count_log_odds(row)));
  return (row.y + row.auxiliary->value[0]) * odds / ((1 + odds) * (1 + odds));
}

INLINE Lanes negative_binomial_mean(Row row) {
  return lanes_unclamped_exp(row.eta);
}

static inline double negative_binomial_random(Generator *generator, Outcome outcome) {
  const double size = outcome.auxiliary[0];
  return random_poisson(generator, outcome.mean * (random_gamma(generator, size) / size));
}

INLINE Lanes negative_binomial_normaliser(Row row) {
  const Lanes size = row.auxiliary->value[0];
  return lanes_log_gamma(row.y + size) - lanes_log_gamma(size);
}

static double negative_binomial_constant(double y, double weight) {
  (void)weight;
  return -lgamma(y + 1);
}

#endif

#define FAMILY negative_binomial
#define FAMILY_AUXILIARY 1
#include "models/glm/families/register.h"
