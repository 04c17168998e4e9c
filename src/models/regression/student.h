// A Student t prior: df Inf makes it normal, and precision (1 / scale^2) 0 makes it flat. The df
// LAPLACE, which no t distribution has, stands for the Laplace density of that scale.
#ifndef PDMP_MODELS_REGRESSION_STUDENT_H
#define PDMP_MODELS_REGRESSION_STUDENT_H

#include <math.h>

enum { LAPLACE = 0 };

typedef struct {
  double mean, precision, df;
} Student;

static inline double student_potential(Student prior, double value) {
  const double square = (value - prior.mean) * (value - prior.mean) * prior.precision;
  if (prior.df == LAPLACE) {
    return sqrt(square);
  }
  return 0.5 * (prior.df == INFINITY ? square : (prior.df + 1) * log1p(square / prior.df));
}

// The precision of the normal prior that has the same gradient at this value. Unlike the second
// derivative of a Student t potential, it is never negative. The Laplace's is rounded off at its
// kink, to the inverse of its variance.
static inline double student_precision(Student prior, double value) {
  const double square = (value - prior.mean) * (value - prior.mean) * prior.precision;
  if (prior.df == LAPLACE) {
    return prior.precision / sqrt(square + 4);
  }
  return prior.df == INFINITY ? prior.precision
                              : prior.precision * (prior.df + 1) / (prior.df + square);
}

static inline double student_slope(Student prior, double value) {
  const double gap = value - prior.mean;
  if (prior.df == LAPLACE) {
    return gap == 0 ? 0 : copysign(sqrt(prior.precision), gap);
  }
  return student_precision(prior, value) * gap;
}

// The part of the potential of a positive parameter s that is rate s and a Student t prior.
typedef struct {
  double rate;
  Student student;
} PositivePrior;

static inline double positive_potential(const PositivePrior *prior, double s) {
  return prior->rate * s + student_potential(prior->student, s);
}

// In log(s).
static inline double positive_slope(const PositivePrior *prior, double s) {
  return s * (prior->rate + student_slope(prior->student, s));
}

#endif
