#include "models/regression/baseline.h"

// The intervals of one stratum, and what the sum of its later coordinates adds to the first value
// and takes from each other.
typedef struct {
  size_t first, end;
  double to_first, from_others;
} Stratum;

static Stratum stratum_from(const VectorParameter *baseline, size_t first) {
  size_t last = first;
  while (last < baseline->priors.count && !ends_stratum(baseline, last)) {
    last++;
  }
  const double count = (double)(last + 1 - first);
  return (Stratum){first, last + 1, 1 / sqrt(count), last > first ? 1 / (count - sqrt(count)) : 0};
}

#define FOR_EACH_STRATUM(own, baseline)                                                            \
  for (Stratum own = stratum_from(baseline, 0); (own).first < (baseline)->priors.count;            \
       (own) = stratum_from(baseline, (own).end))

static double sum_of_later(Stratum own, const double *x) {
  double sum = 0;
  for (size_t j = own.first + 1; j < own.end; j++) {
    sum += x[j];
  }
  return sum;
}

static double value_at(Stratum own, const double *u, double later, size_t j) {
  return u[own.first] + (j == own.first ? later * own.to_first : u[j] - later * own.from_others);
}

static void find_values(const VectorParameter *baseline, const double *u, double *out) {
  FOR_EACH_STRATUM(own, baseline) {
    const double later = sum_of_later(own, u);
    for (size_t j = own.end; j-- > own.first;) {
      out[j] = value_at(own, u, later, j);
    }
  }
}

// `gradient` holds the slopes in the values: the `first`, and others whose sum is `later`. This
// adds what makes them the slopes in u.
static void add_shared_slopes(Stratum own, double first, double later, double *gradient) {
  gradient[own.first] += later;
  for (size_t j = own.first + 1; j < own.end; j++) {
    gradient[j] += first * own.to_first - later * own.from_others;
  }
}

static void tabulate(const VectorParameter *baseline, const double *values, double *entries) {
  double passed = 0;
  for (size_t j = 0; j < baseline->priors.count; j++) {
    entries[2 * j] = passed;
    entries[2 * j + 1] = exp(values[j]);
    passed =
        ends_stratum(baseline, j) ? 0 : passed + entries[2 * j + 1] * interval_length(baseline, j);
  }
}

// An interval's hazard is part of the cumulative hazard of all later ones in its stratum.
static void pull_back(const VectorParameter *baseline, const double *u, const double *entries,
                      const double *slopes, double *out) {
  (void)u;
  FOR_EACH_STRATUM(own, baseline) {
    double passed = 0;
    for (size_t j = own.end; j-- > own.first;) {
      const double through_later = j + 1 < own.end ? passed * interval_length(baseline, j) : 0;
      out[j] = entries[2 * j + 1] * (slopes[2 * j + 1] + through_later);
      passed += slopes[2 * j];
    }
    add_shared_slopes(own, out[own.first], sum_of_later(own, out), out);
  }
}

static double potential(const VectorParameter *baseline, const double *u) {
  double sum = 0;
  FOR_EACH_STRATUM(own, baseline) {
    const double later = sum_of_later(own, u);
    for (size_t j = own.first; j < own.end; j++) {
      sum += student_potential(prior_of(&baseline->priors, j), value_at(own, u, later, j));
    }
  }
  return sum;
}

static void add_gradient(const VectorParameter *baseline, const double *u, double *gradient) {
  FOR_EACH_STRATUM(own, baseline) {
    const double later = sum_of_later(own, u);
    double sums[2] = {0};
    for (size_t j = own.first; j < own.end; j++) {
      const double slope =
          student_slope(prior_of(&baseline->priors, j), value_at(own, u, later, j));
      gradient[j] += slope;
      sums[j > own.first] += slope;
    }
    add_shared_slopes(own, sums[0], sums[1], gradient);
  }
}

// Rows name their intervals in single precision too, which counts exactly up to 2^24.
const VectorTable baseline_table = {.most_values = (size_t)1 << 24,
                                    .entries_per_value = 2,
                                    .constant_columns = 2,
                                    .shift_sign = -1,
                                    .find_values = find_values,
                                    .tabulate = tabulate,
                                    .pull_back = pull_back,
                                    .potential = potential,
                                    .add_gradient = add_gradient};
