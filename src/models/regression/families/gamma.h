// The gamma family takes the logarithms of its responses only after equal rows have been merged.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_GAMMA_H
#define PDMP_MODELS_REGRESSION_FAMILIES_GAMMA_H

#include "models/regression/families/row.h"

// Returns their weighted sum. `out` may be NULL.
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
  const double sum = take_logarithms(merged, logarithms);
  if (merged->rows < given->rows) {
    terms[0].positive.rate += sum - take_logarithms(given, NULL);
  }
  merged->response = logarithms;
}

#endif

#define FAMILY_PREPARES
#include "distributions/gamma.h"
