// Student t errors whose degrees of freedom are given. The response's second column holds their
// logarithm, which may be 0 as in the rows that pad a vector.
#ifndef PDMP_MODELS_REGRESSION_FAMILIES_STUDENT_T_GIVEN_H
#define PDMP_MODELS_REGRESSION_FAMILIES_STUDENT_T_GIVEN_H

#include "models/regression/families/t_errors.h"

INLINE Terms student_t_given_terms(Row row) {
  return t_terms(row, lanes_exp(row.more));
}

INLINE Lanes student_t_given_mean(Row row) {
  return row.eta[0];
}

static inline double student_t_given_random(Generator *generator, Outcome outcome) {
  return random_t(generator, outcome, exp(outcome.more));
}

INLINE Lanes student_t_given_normaliser(Row row) {
  return t_normaliser(row, lanes_exp(row.more));
}

#endif

#define FAMILY student_t_given
#define FAMILY_AUXILIARY 1
#define FAMILY_COLUMNS 2
#define FAMILY_NO_CONSTANT
#include "models/regression/families/register.h"
