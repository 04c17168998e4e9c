// Numbers with the mean eta. The auxiliary parameter is the standard deviation. Fits come from
// sufficient statistics (see models/regression/linear), and this header serves their predictions.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_GAUSSIAN_H
#define PDMP_MODELS_REGRESSION_FAMILIES_GAUSSIAN_H

#include "models/regression/families/row.h"

INLINE Terms gaussian_terms(Row row) {
  const Lanes inverse = 1 / row.auxiliary->value[0];
  const Lanes score = (row.eta[0] - row.y) * inverse;
  return (Terms){.loss = (Real)0.5 * score * score,
                 .slope = {score * inverse},
                 .curvature = {inverse * inverse},
                 .along = {-score * score}};
}

INLINE Lanes gaussian_mean(Row row) {
  return row.eta[0];
}

static inline double gaussian_random(Generator *generator, Outcome outcome) {
  const double sd = outcome.auxiliary[0];
  return outcome.mean +
         random_normal(generator) * (outcome.weight == 1 ? sd : sd / sqrt(outcome.weight));
}

INLINE Lanes gaussian_normaliser(Row row) {
  return -row.auxiliary->log[0];
}

static double gaussian_constant(double y, double precision) {
  (void)y;
  return 0.5 * log(precision) - LOG_ROOT_TWO_PI;
}

#endif

#define FAMILY gaussian
#define FAMILY_AUXILIARY 1
#include "models/regression/families/register.h"
