// The coefficients of a linear predictor, and their priors. Samplers move in the coefficients of
// the standardised columns (x - center) / scale, where the priors are independent; users see those
// of x.
#ifndef PDMP_MODELS_REGRESSION_COEFFICIENTS_H
#define PDMP_MODELS_REGRESSION_COEFFICIENTS_H

#include "distributions/laplace.h"
#include "distributions/student_t.h"

// A Student t prior: df Inf makes it normal, and precision (1 / scale^2) 0 makes it flat. The df
// LAPLACE, which no t distribution has, stands for the Laplace density of that scale.
typedef struct {
  double mean, precision, df;
} Student;

enum { LAPLACE = 0 };

static inline double student_potential(Student prior, double value) {
  const double square = (value - prior.mean) * (value - prior.mean) * prior.precision;
  return prior.df == LAPLACE ? laplace_potential(square) : student_t_potential(prior.df, square);
}

// That of the normal prior with the same slope at this value. It serves as the curvature.
static inline double student_precision(Student prior, double value) {
  const double square = (value - prior.mean) * (value - prior.mean) * prior.precision;
  return prior.df == LAPLACE ? laplace_precision(prior.precision, square)
                             : student_t_precision(prior.df, prior.precision, square);
}

static inline double student_slope(Student prior, double value) {
  const double gap = value - prior.mean;
  return prior.df == LAPLACE ? laplace_slope(prior.precision, gap)
                             : student_precision(prior, value) * gap;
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

typedef struct {
  size_t first, count; // among the target's variables. The functions here take x from `first` on.
  // A center is 0 unless the family has a vector, or the first column is an intercept, whose own
  // center is 0 and scale 1.
  const double *center, *scale;
  const double *prior_mean, *prior_precision, *prior_df;
} Coefficients;

static inline Student prior_of(const Coefficients *coefficients, size_t j) {
  return (Student){coefficients->prior_mean[j], coefficients->prior_precision[j],
                   coefficients->prior_df[j]};
}

double prior_potential(const Coefficients *coefficients, const double *x);
void add_prior_gradient(const Coefficients *coefficients, const double *x, double *gradient);

// Writes the coefficients of x itself, and returns the linear predictor at the centre. With
// `has_intercept`, that is taken from the first coefficient, and otherwise a vector absorbs it.
double constrain_coefficients(const Coefficients *coefficients, const double *x, bool has_intercept,
                              double *out);

#endif
