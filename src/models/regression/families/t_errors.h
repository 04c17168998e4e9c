// Student t errors around eta. Their scale is the first auxiliary parameter.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_T_ERRORS_H
#define PDMP_MODELS_REGRESSION_FAMILIES_T_ERRORS_H

#include "models/regression/families/row.h"

// The curvature is the row's weight in least squares, scaled so that its mean is the information.
INLINE Terms t_terms(Row row, Lanes df) {
  const Lanes inverse = 1 / row.auxiliary->value[0];
  const Lanes score = (row.eta[0] - row.y) * inverse;
  const Lanes square = score * score;
  const Lanes weight = (df + 1) / (df + square);
  const Lanes half_log = (Real)0.5 * lanes_log1p(square * (1 / df));
  return (Terms){.loss = (df + 1) * half_log,
                 .slope = {weight * score * inverse},
                 .curvature = {weight * inverse * inverse * (df + 1) / (df + 3)},
                 .along = {-weight * square, df * half_log - (Real)0.5 * weight * square}};
}

INLINE Lanes t_normaliser(Row row, Lanes df) {
  const Lanes half = (Real)0.5 * df;
  return lanes_log_gamma(half + (Real)0.5) - lanes_log_gamma(half) - (Real)0.5 * lanes_log(half) -
         (Real)LOG_ROOT_TWO_PI - row.auxiliary->log[0];
}

static inline double random_t(Generator *generator, Outcome outcome, double df) {
  const double spread = outcome.auxiliary[0] * sqrt(df / 2 / random_gamma(generator, df / 2));
  return outcome.eta[0] + spread * random_normal(generator);
}

#endif
