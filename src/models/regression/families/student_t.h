// Student t errors, whose degrees of freedom are the second auxiliary parameter.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_STUDENT_T_H
#define PDMP_MODELS_REGRESSION_FAMILIES_STUDENT_T_H

#include "models/regression/families/t_errors.h"

INLINE Terms student_t_terms(Row row) {
  return t_terms(row, row.auxiliary->value[1]);
}

INLINE Lanes student_t_mean(Row row) {
  return row.eta[0];
}

static inline double student_t_random(Generator *generator, Outcome outcome) {
  return random_t(generator, outcome, outcome.auxiliary[1]);
}

INLINE Lanes student_t_normaliser(Row row) {
  return t_normaliser(row, row.auxiliary->value[1]);
}

#endif

#define FAMILY student_t
#define FAMILY_AUXILIARY 2
#define FAMILY_NO_CONSTANT
#include "models/regression/families/register.h"
