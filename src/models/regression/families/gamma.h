// Positive numbers with the mean exp(eta). The auxiliary parameter is the shape, and the kernels
// take the response as its logarithm.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_GAMMA_H
#define PDMP_MODELS_REGRESSION_FAMILIES_GAMMA_H

#include "models/regression/families/row.h"

INLINE Terms gamma_terms(Row row) {
  const Lanes shape = row.auxiliary->value[0];
  const Lanes ratio = lanes_exp(row.y - row.eta[0]);
  const Lanes loss = shape * (ratio - 1 - (row.y - row.eta[0]));
  return (Terms){
      .loss = loss, .slope = {shape * (1 - ratio)}, .curvature = {shape * ratio}, .along = {loss}};
}

INLINE Lanes gamma_mean(Row row) {
  return lanes_unclamped_exp(row.eta[0]);
}

static inline double gamma_random(Generator *generator, Outcome outcome) {
  const double shape = outcome.auxiliary[0];
  return outcome.mean * (random_gamma(generator, shape) / shape);
}

INLINE Lanes gamma_normaliser(Row row) {
  const Lanes shape = row.auxiliary->value[0];
  return shape * (row.auxiliary->log[0] - 1) - lanes_log_gamma(shape);
}

// With the constant that lanes_log_gamma() leaves out.
static double gamma_constant(double log_y, double weight) {
  (void)weight;
  return -log_y - LOG_ROOT_TWO_PI;
}

// Their weighted sum is returned. `out` may be NULL.
static double take_logarithms(const GlmData *data, double *out) {
  double sum = 0;
  for (size_t i = 0; i < data->rows; i++) {
    const double logarithm = log(data->response[i]);
    sum += logarithm * (data->weights ? data->weights[i] : 1);
    if (out) {
      out[i] = logarithm;
    }
  }
  return sum;
}

// The spread of the responses within merged rows still tells of the shape.
static void gamma_prepare(const GlmData *given, GlmData *merged, AuxiliaryTerms *terms,
                          Allocator allocator) {
  double *const logarithms = allocate_vector(allocator, merged->rows);
  terms[0].positive.rate += take_logarithms(merged, logarithms) - take_logarithms(given, NULL);
  merged->response = logarithms;
}

#endif

#define FAMILY gamma
#define FAMILY_AUXILIARY 1
#define FAMILY_PREPARES
#include "models/regression/families/register.h"
