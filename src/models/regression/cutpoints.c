#include "models/regression/cutpoints.h"

void cutpoint_values(const Cutpoints *cutpoints, const double *u, double *out) {
  out[cutpoints->anchor] = u[0];
  for (size_t k = cutpoints->anchor + 1; k < cutpoints->priors.count; k++) {
    out[k] = out[k - 1] + exp(u[k]);
  }
  for (size_t k = cutpoints->anchor; k > 0; k--) {
    out[k - 1] = out[k] - exp(u[k]);
  }
}

// A gap moves the cutpoints beyond it, as seen from the anchor.
void pull_back_cutpoints(const Cutpoints *cutpoints, const double *u, double *slopes) {
  double above = 0;
  for (size_t k = cutpoints->priors.count - 1; k > cutpoints->anchor; k--) {
    above += slopes[k];
    slopes[k] = above * exp(u[k]);
  }
  double below = slopes[0];
  for (size_t k = 1; k <= cutpoints->anchor; k++) {
    const double own = slopes[k];
    slopes[k] = -below * exp(u[k]);
    below += own;
  }
  slopes[0] = below + above;
}

double cutpoint_potential(const Cutpoints *cutpoints, const double *u) {
  double values[MOST_CUTPOINTS];
  cutpoint_values(cutpoints, u, values);
  double sum = prior_potential(&cutpoints->priors, values);
  for (size_t k = 1; k < cutpoints->priors.count; k++) {
    sum -= u[k];
  }
  return sum;
}

void add_cutpoint_gradient(const Cutpoints *cutpoints, const double *u, double *gradient) {
  const size_t count = cutpoints->priors.count;
  double slopes[MOST_CUTPOINTS];
  cutpoint_values(cutpoints, u, slopes);
  for (size_t k = 0; k < count; k++) {
    slopes[k] = student_slope(prior_of(&cutpoints->priors, k), slopes[k]);
  }
  pull_back_cutpoints(cutpoints, u, slopes);
  for (size_t k = 0; k < count; k++) {
    gradient[k] += slopes[k] - (k > 0);
  }
}
