#include "core/coordinates/hierarchy.h"

static PrecisionPoint point_of(const PlacedPrecision *placed, const double *x, double *work) {
  double *const own = work + placed->first_work;
  return (PrecisionPoint){own, placed->log_unit ? x[*placed->log_unit] : 0,
                          own + 2 * placed->precision.hyperparameter_count};
}

void find_prior_values(const Hierarchy *hierarchy, const double *x, double *work,
                       const LaneWork *lanes, size_t p) {
  double *const values = lanes->values + p;
  for (size_t t = 0; t < hierarchy->precision_count; t++) {
    const PlacedPrecision *const placed = &hierarchy->precisions[t];
    const PrecisionPoint at = point_of(placed, x, work);
    for (size_t i = 0; i < placed->precision.hyperparameter_count; i++) {
      at.hyperparameters[i] = x[placed->hyperparameters[i]];
    }
    placed->precision.table->values(&placed->precision, at, lanes->width,
                                    values + placed->first_value * lanes->width);
  }
  for (size_t k = 0; k < hierarchy->approximation_count; k++) {
    values[(hierarchy->value_count + k) * lanes->width] = hierarchy->approximations[k];
  }
}

double precisions_potential(const Hierarchy *hierarchy, const double *x, double *work) {
  double sum = 0;
  for (size_t t = 0; t < hierarchy->precision_count; t++) {
    const PlacedPrecision *const placed = &hierarchy->precisions[t];
    sum += placed->precision.table->potential(&placed->precision, point_of(placed, x, work));
  }
  return sum;
}

void add_precisions_gradient(const Hierarchy *hierarchy, const double *x, double *work,
                             const LaneWork *lanes, size_t p, double sign, double *gradient) {
  for (size_t t = 0; t < hierarchy->precision_count; t++) {
    const PlacedPrecision *const placed = &hierarchy->precisions[t];
    const PrecisionPoint at = point_of(placed, x, work);
    double *const results = at.hyperparameters + placed->precision.hyperparameter_count;
    const double along_unit = placed->precision.table->gradient(
        &placed->precision, at, lanes->width,
        lanes->value_slopes + placed->first_value * lanes->width + p, results);
    for (size_t i = 0; i < placed->precision.hyperparameter_count; i++) {
      gradient[placed->hyperparameters[i]] += sign * results[i];
    }
    if (placed->log_unit) {
      gradient[*placed->log_unit] += sign * along_unit;
    }
  }
}

void constrain_precisions(const Hierarchy *hierarchy, const double *x, double *work, double *out) {
  for (size_t t = 0; t < hierarchy->precision_count; t++) {
    const PlacedPrecision *const placed = &hierarchy->precisions[t];
    const PrecisionPoint at = point_of(placed, x, work);
    double *const results = at.hyperparameters + placed->precision.hyperparameter_count;
    placed->precision.table->constrain(&placed->precision, at, results);
    for (size_t i = 0; i < placed->precision.hyperparameter_count; i++) {
      out[placed->hyperparameters[i]] = results[i];
    }
  }
}
