// Zeros, and negative binomial counts that are cut off below 1.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_HURDLE_NEGATIVE_BINOMIAL_H
#define PDMP_MODELS_REGRESSION_FAMILIES_HURDLE_NEGATIVE_BINOMIAL_H

#include "models/regression/families/zeros.h"

INLINE Terms hurdle_negative_binomial_terms(Row row) {
  return hurdle_terms(row, negative_binomial_count(row.eta[0], row.y, row.auxiliary),
                      negative_binomial_count(row.eta[0], lanes_of(0), row.auxiliary));
}

INLINE Lanes hurdle_negative_binomial_mean(Row row) {
  return hurdle_mean(row, negative_binomial_count(row.eta[0], lanes_of(0), row.auxiliary));
}

// The count is a sum over Poisson events, whose sizes have the logarithmic distribution. That is a
// mixture of geometric ones. What follows the first event is negative binomial again.
static inline double hurdle_negative_binomial_random(Generator *generator, Outcome outcome) {
  if (is_extra_zero(generator, outcome)) {
    return 0;
  }
  const double size = outcome.auxiliary[0];
  const double mean = exp(outcome.eta[0]);
  const double rate = log1p(mean / size);
  const double log_stay = log1p(-exp(-rate * stream_uniform(&generator->stream)));
  const double first = 1 + floor(log(stream_uniform(&generator->stream)) / log_stay);
  const double left = random_time_left(generator, size * rate);
  return first + (left > 0 ? random_negative_binomial(generator, mean * left, size * left) : 0);
}

INLINE Lanes hurdle_negative_binomial_normaliser(Row row) {
  return count_size_normaliser(row);
}

#endif

#define FAMILY hurdle_negative_binomial
#define FAMILY_AUXILIARY 1
#define FAMILY_COUNTS
#define FAMILY_PREDICTORS 2
#include "models/regression/families/register.h"
