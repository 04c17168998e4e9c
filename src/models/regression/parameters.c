#include "models/regression/parameters.h"

#include "models/regression/kernels/kernels.h"

static size_t count_positive(const AuxiliaryBlock *auxiliary) {
  return auxiliary->count - auxiliary->vector.priors.count;
}

double coefficient_potential(const Parameters *parameters, const double *x) {
  double sum = 0;
  for (size_t k = 0; k < parameters->predictor_count; k++) {
    sum += prior_potential(&parameters->coefficients[k], x + parameters->coefficients[k].first);
  }
  return sum;
}

double auxiliary_potential(const Target *target, const AuxiliaryBlock *auxiliary, const double *x) {
  const size_t count = count_positive(auxiliary);
  const VectorParameter *const vector = &auxiliary->vector;
  double sum = vector->table ? vector->table->potential(vector, x + auxiliary->first + count) : 0;
  for (size_t k = 0; k < count; k++) {
    const AuxiliaryTerms *const terms = &auxiliary->terms[k];
    const double logarithm = x[auxiliary->first + k];
    const double s = exp(logarithm);
    sum += glm_kernels_of(target)->log_gamma_sum(terms->count, terms->values, terms->weights,
                                                 terms->multiple * s, false) -
           (terms->power + s * terms->entropy) * logarithm +
           positive_potential(&terms->positive, s);
  }
  return sum;
}

void add_coefficient_gradient(const Parameters *parameters, const double *x, double *gradient) {
  for (size_t k = 0; k < parameters->predictor_count; k++) {
    const size_t first = parameters->coefficients[k].first;
    add_prior_gradient(&parameters->coefficients[k], x + first, gradient + first);
  }
}

void add_auxiliary_gradient(const Target *target, const AuxiliaryBlock *auxiliary, const double *x,
                            double *gradient) {
  const size_t count = count_positive(auxiliary);
  const size_t rest = auxiliary->first + count;
  if (auxiliary->vector.table) {
    auxiliary->vector.table->add_gradient(&auxiliary->vector, x + rest, gradient + rest);
  }
  for (size_t k = 0; k < count; k++) {
    const AuxiliaryTerms *const terms = &auxiliary->terms[k];
    const size_t i = auxiliary->first + k;
    const double s = exp(x[i]);
    const double digammas = glm_kernels_of(target)->log_gamma_sum(
        terms->count, terms->values, terms->weights, terms->multiple * s, true);
    gradient[i] += s * (terms->multiple * digammas - terms->entropy * (x[i] + 1)) - terms->power +
                   positive_slope(&terms->positive, s);
  }
}

void constrain_parameters(const Parameters *parameters, const double *x, double *out) {
  const AuxiliaryBlock *const auxiliary = &parameters->auxiliary;
  const size_t rest = auxiliary->first + count_positive(auxiliary);
  for (size_t i = auxiliary->first; i < rest; i++) {
    out[i] = exp(x[i]);
  }
  for (size_t k = 0; k < parameters->predictor_count; k++) {
    const Coefficients *const own = &parameters->coefficients[k];
    // A vector takes the place of the first predictor's intercept.
    const VectorTable *const table = k == 0 ? auxiliary->vector.table : NULL;
    const double shift = constrain_coefficients(own, x + own->first, !table, out + own->first);
    if (table) {
      table->find_values(&auxiliary->vector, x + rest, out + rest);
      for (size_t i = rest; i < auxiliary->first + auxiliary->count; i++) {
        out[i] += table->shift_sign * shift;
      }
    }
  }
}

void constrain_regression(const Target *target, const double *x, void *scratch, double *out) {
  (void)scratch;
  constrain_parameters(target->model, x, out);
}

// Away from the mode the potential need not be convex. The size of the slope is then taken as the
// curvature, which keeps a Newton step within a factor of e.
static double curvature_along(const Target *target, size_t i, const double *x, void *scratch,
                              double *work) {
  const double width = 1e-3;
  double *const gradient = work + padded(target->dim);
  double slopes[2];
  memcpy(work, x, target->dim * sizeof(double));
  for (size_t side = 0; side < 2; side++) {
    work[i] = x[i] + (side ? width : -width);
    target->table->gradient(target, work, scratch, gradient);
    slopes[side] = gradient[i];
  }
  return fmax(fmax((slopes[1] - slopes[0]) / (2 * width), fabs(slopes[0] + slopes[1]) / 2), 0.01);
}

void add_coefficient_curvature(const Parameters *parameters, const double *x, size_t dim,
                               double *matrix) {
  for (size_t k = 0; k < parameters->predictor_count; k++) {
    const Coefficients *const own = &parameters->coefficients[k];
    for (size_t j = 0, i = own->first; j < own->count; j++, i++) {
      matrix[i * dim + i] += student_precision(prior_of(own, j), x[i]);
    }
  }
}

void add_auxiliary_curvature(const Target *target, const AuxiliaryBlock *auxiliary, const double *x,
                             void *scratch, double *work, double *matrix) {
  for (size_t i = auxiliary->first; i < auxiliary->first + auxiliary->count; i++) {
    matrix[i * target->dim + i] += curvature_along(target, i, x, scratch, work);
  }
}
