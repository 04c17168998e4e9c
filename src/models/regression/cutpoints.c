#include "models/regression/cutpoints.h"

#include <string.h>

// R has the same limit.
enum { MOST_CUTPOINTS = 100 };

static void cutpoint_values(const VectorParameter *cutpoints, const double *u, double *out) {
  out[cutpoints->anchor] = u[0];
  for (size_t k = cutpoints->anchor + 1; k < cutpoints->priors.count; k++) {
    out[k] = out[k - 1] + exp(u[k]);
  }
  for (size_t k = cutpoints->anchor; k > 0; k--) {
    out[k - 1] = out[k] - exp(u[k]);
  }
}

// A gap moves the cutpoints beyond it, as seen from the anchor.
static void pull_back_in_place(const VectorParameter *cutpoints, const double *u, double *slopes) {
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

static void tabulate(const VectorParameter *cutpoints, const double *values, double *entries) {
  memcpy(entries, values, cutpoints->priors.count * sizeof(double));
}

static void pull_back(const VectorParameter *cutpoints, const double *u, const double *entries,
                      const double *slopes, double *out) {
  (void)entries;
  memcpy(out, slopes, cutpoints->priors.count * sizeof(double));
  pull_back_in_place(cutpoints, u, out);
}

static double cutpoint_potential(const VectorParameter *cutpoints, const double *u) {
  double values[MOST_CUTPOINTS];
  cutpoint_values(cutpoints, u, values);
  double sum = prior_potential(&cutpoints->priors, values);
  for (size_t k = 1; k < cutpoints->priors.count; k++) {
    sum -= u[k];
  }
  return sum;
}

static void add_cutpoint_gradient(const VectorParameter *cutpoints, const double *u,
                                  double *gradient) {
  const size_t count = cutpoints->priors.count;
  double slopes[MOST_CUTPOINTS];
  cutpoint_values(cutpoints, u, slopes);
  for (size_t k = 0; k < count; k++) {
    slopes[k] = student_slope(prior_of(&cutpoints->priors, k), slopes[k]);
  }
  pull_back_in_place(cutpoints, u, slopes);
  for (size_t k = 0; k < count; k++) {
    gradient[k] += slopes[k] - (k > 0);
  }
}

const VectorTable cutpoints_table = {.most_values = MOST_CUTPOINTS,
                                     .entries_per_value = 1,
                                     .shift_sign = 1,
                                     .find_values = cutpoint_values,
                                     .tabulate = tabulate,
                                     .pull_back = pull_back,
                                     .potential = cutpoint_potential,
                                     .add_gradient = add_cutpoint_gradient};
