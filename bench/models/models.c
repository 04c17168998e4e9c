// The Stan programs of this folder in C, on Stan's unconstrained scale. Each model is one function,
// which returns the log density if `out` is NULL, and otherwise adds the gradient to `out`.
#include <math.h>
#include <pdmpsplit.h>

typedef struct {
  size_t n, groups, columns;
  const double *y, *covariate, *group, *design;
  int centred;
} Data;

// Every call is counted, which keeps these models off threads.
static double densities, gradients;

void take_counts(double *out) {
  out[0] = densities;
  out[1] = gradients;
  densities = gradients = 0;
}

#define FUNCTIONS_OF(name)                                                                         \
  static double name##_density(const double *x, const void *data, double *work) {                  \
    densities++;                                                                                   \
    return name(x, data, work, NULL);                                                              \
  }                                                                                                \
  static void name##_gradient(const double *x, const void *data, double *work, double *out) {      \
    gradients++;                                                                                   \
    name(x, data, work, out);                                                                      \
  }

#define BEGIN_MODEL(name) begin_model(model, name##_density, name##_gradient)

static Data *begin_model(pdmp_model *model,
                         double (*log_density)(const double *, const void *, double *),
                         void (*gradient)(const double *, const void *, double *, double *)) {
  Data *const data = pdmp_allocate(model, sizeof(Data));
  const pdmp_array y = pdmp_data(model, "y", PDMP_ANY_LENGTH);
  data->y = y.values;
  data->n = y.length;
  model->log_density = log_density;
  model->gradient = gradient;
  model->data = data;
  return data;
}

static double square(double x) {
  return x * x;
}

static double logistic(double x) {
  return 1 / (1 + exp(-x));
}

static void add(double *out, size_t i, double value) {
  if (out) {
    out[i] += value;
  }
}

// Priors on coordinate i, with their Jacobians.

static double normal(const double *x, size_t i, double mean, double sd, double *out) {
  add(out, i, (mean - x[i]) / square(sd));
  return -square((x[i] - mean) / sd) / 2;
}

static double log_half_normal(const double *x, size_t i, double *out) {
  const double squared = exp(2 * x[i]);
  add(out, i, 1 - squared);
  return x[i] - squared / 2;
}

static double logit_beta(const double *x, size_t i, double a, double b, double *out) {
  const double p = logistic(x[i]);
  add(out, i, a - (a + b) * p);
  return a * log(p) + b * log1p(-p);
}

static double log_inverse_gamma(const double *x, size_t i, double shape, double *out) {
  add(out, i, exp(-x[i]) - shape);
  return -shape * x[i] - exp(-x[i]);
}

static double schools(const double *x, const Data *data, double *work, double *out) {
  (void)work;
  const double tau = exp(x[1]);
  double sum = normal(x, 0, 0, 5, out) + x[1] - log1p(square(tau / 5));
  add(out, 1, 1 - 2 * square(tau) / (25 + square(tau)));
  for (size_t j = 0; j < data->n; j++) {
    const double z = x[2 + j];
    if (data->centred) {
      const double score = (z - x[0]) / tau;
      sum += normal(x, 2 + j, data->y[j], data->covariate[j], out) - square(score) / 2 - x[1];
      add(out, 0, score / tau);
      add(out, 1, square(score) - 1);
      add(out, 2 + j, -score / tau);
    } else {
      const double miss = data->y[j] - x[0] - tau * z;
      const double pull = miss / square(data->covariate[j]);
      sum += normal(x, 2 + j, 0, 1, out) - miss * pull / 2;
      add(out, 0, pull);
      add(out, 1, pull * tau * z);
      add(out, 2 + j, pull * tau);
    }
  }
  return sum;
}

FUNCTIONS_OF(schools)

PDMP_MODEL(schools) {
  Data *const data = BEGIN_MODEL(schools);
  data->covariate = pdmp_data(model, "sigma", data->n).values;
  data->centred = pdmp_data(model, "centred", 1).values[0] != 0;
  model->dim = 2 + data->n;
}

static double seizures(const double *x, const Data *data, double *work, double *out) {
  (void)work;
  const size_t trend = data->columns;
  const size_t log_tau = trend + 1;
  const size_t levels = trend + 2;
  const double precision = exp(-2 * x[log_tau]);
  double sum = normal(x, trend, 0, 1, out) + log_half_normal(x, log_tau, out);
  for (size_t k = 0; k < data->columns; k++) {
    sum += normal(x, k, 0, 5, out);
  }
  for (size_t j = 0; j < data->groups; j++) {
    double miss = x[levels + j];
    for (size_t k = 0; k < data->columns; k++) {
      miss -= data->design[k * data->groups + j] * x[k];
    }
    sum -= precision * square(miss) / 2 + x[log_tau];
    add(out, levels + j, -precision * miss);
    add(out, log_tau, precision * square(miss) - 1);
    for (size_t k = 0; out && k < data->columns; k++) {
      out[k] += precision * miss * data->design[k * data->groups + j];
    }
  }
  for (size_t i = 0; i < data->n; i++) {
    const size_t level = levels + (size_t)data->group[i] - 1;
    const double eta = x[level] + x[trend] * data->covariate[i];
    const double mean = exp(eta);
    sum += data->y[i] * eta - mean;
    add(out, level, data->y[i] - mean);
    add(out, trend, (data->y[i] - mean) * data->covariate[i]);
  }
  return sum;
}

FUNCTIONS_OF(seizures)

PDMP_MODEL(seizures) {
  Data *const data = BEGIN_MODEL(seizures);
  const pdmp_array design = pdmp_data(model, "X", PDMP_ANY_LENGTH);
  data->design = design.values;
  data->groups = design.rows;
  data->columns = design.columns;
  data->covariate = pdmp_data(model, "visit", data->n).values;
  data->group = pdmp_data(model, "patient", data->n).values;
  for (size_t i = 0; i < data->n; i++) {
    if (data->group[i] < 1 || data->group[i] > (double)data->groups) {
      pdmp_stop(model, "every patient needs a row of X.");
    }
  }
  model->dim = data->columns + 2 + data->groups;
}

static double garch(const double *x, const Data *data, double *work, double *out) {
  (void)work;
  const double omega = exp(x[1]);
  const double persistence = logistic(x[2]);
  const double share = logistic(x[3]);
  const double alpha = persistence * share;
  const double beta = persistence - alpha;
  double sum = normal(x, 0, 0, 1, out) + log_half_normal(x, 1, out) + logit_beta(x, 2, 1, 1, out) +
               logit_beta(x, 3, 1, 1, out);
  double v = 1;
  // Derivatives by mu, omega, alpha and beta: of v, and of the log likelihood.
  double dv[4] = {0, 0, 0, 0};
  double slope[4] = {0, 0, 0, 0};
  for (size_t t = 0; t < data->n; t++) {
    const double miss = data->y[t] - x[0];
    if (out) {
      const double by_v = (square(miss) / v - 1) / (2 * v);
      const double direct[4] = {-2 * alpha * miss, 1, square(miss), v};
      slope[0] += miss / v;
      for (size_t k = 0; k < 4; k++) {
        slope[k] += by_v * dv[k];
        dv[k] = direct[k] + beta * dv[k];
      }
    } else {
      sum -= (log(v) + square(miss) / v) / 2;
    }
    v = omega + alpha * square(miss) + beta * v;
  }
  add(out, 0, slope[0]);
  add(out, 1, slope[1] * omega);
  add(out, 2, (slope[2] * alpha + slope[3] * beta) * (1 - persistence));
  add(out, 3, (slope[2] - slope[3]) * alpha * (1 - share));
  return sum;
}

FUNCTIONS_OF(garch)

PDMP_MODEL(garch) {
  BEGIN_MODEL(garch);
  model->dim = 4;
}

static double volatility(const double *x, const Data *data, double *work, double *out) {
  const size_t n = data->n;
  const double phi = logistic(x[1]);
  const double sigma = exp(x[2]);
  const double first_scale = 1 / sqrt(1 - square(phi));
  const double *const z = x + 3;
  double *const h = work;
  double *const pull = work + n;
  double sum = normal(x, 0, 0, 5, out) + logit_beta(x, 1, 10, 2, out) + log_half_normal(x, 2, out);
  for (size_t t = 0; t < n; t++) {
    h[t] = t == 0 ? sigma * z[0] * first_scale : sigma * z[t] + phi * h[t - 1];
    const double squared = square(data->y[t]) * exp(-x[0] - h[t]);
    sum -= (square(z[t]) + x[0] + h[t] + squared) / 2;
    pull[t] = (squared - 1) / 2;
  }
  double by_h = 0;
  for (size_t t = n; out && t-- > 0;) {
    by_h = pull[t] + phi * by_h;
    out[0] += pull[t];
    out[1] += by_h * (t > 0 ? h[t - 1] : h[0] * phi * square(first_scale)) * phi * (1 - phi);
    out[2] += pull[t] * h[t];
    out[3 + t] = by_h * sigma * (t > 0 ? 1 : first_scale) - z[t];
  }
  return sum;
}

FUNCTIONS_OF(volatility)

PDMP_MODEL(volatility) {
  const Data *const data = BEGIN_MODEL(volatility);
  model->dim = 3 + data->n;
  model->work_length = 2 * data->n;
}

static double mixture(const double *x, const Data *data, double *work, double *out) {
  (void)work;
  const double gap = exp(x[1]);
  const double mu[2] = {x[0], x[0] + gap};
  const double inverse_sd[2] = {exp(-x[2]), exp(-x[3])};
  const double weight = logistic(x[4]);
  const double height[2] = {log(weight) - x[2], log1p(-weight) - x[3]};
  double sum = x[1] - (square(mu[0]) + square(mu[1])) / 8 + normal(x, 2, -0.5, 1, out) +
               normal(x, 3, -0.5, 1, out) + logit_beta(x, 4, 2, 2, out);
  double by_mu[2] = {-mu[0] / 4, -mu[1] / 4};
  for (size_t i = 0; i < data->n; i++) {
    const double z[2] = {(data->y[i] - mu[0]) * inverse_sd[0],
                         (data->y[i] - mu[1]) * inverse_sd[1]};
    const double first = height[0] - square(z[0]) / 2;
    const double second = height[1] - square(z[1]) / 2;
    if (!out) {
      sum += fmax(first, second) + log1p(exp(-fabs(first - second)));
      continue;
    }
    const double chance = logistic(first - second);
    by_mu[0] += chance * z[0] * inverse_sd[0];
    by_mu[1] += (1 - chance) * z[1] * inverse_sd[1];
    out[2] += chance * (square(z[0]) - 1);
    out[3] += (1 - chance) * (square(z[1]) - 1);
    out[4] += chance - weight;
  }
  add(out, 0, by_mu[0] + by_mu[1]);
  add(out, 1, by_mu[1] * gap + 1);
  return sum;
}

FUNCTIONS_OF(mixture)

PDMP_MODEL(mixture) {
  BEGIN_MODEL(mixture);
  model->dim = 5;
}

// Matrices of the two Gaussian processes are lower triangles, stored by rows of length n.

static double dot(size_t n, const double *a, const double *b) {
  double sum = 0;
  for (size_t k = 0; k < n; k++) {
    sum += a[k] * b[k];
  }
  return sum;
}

// Fills the kernel, and the Cholesky factor of that plus `nugget` times the identity.
static void factor_kernel(const Data *data, double rho, double variance, double nugget,
                          double *kernel, double *root) {
  const size_t n = data->n;
  for (size_t i = 0; i < n; i++) {
    for (size_t j = 0; j <= i; j++) {
      const double distance = (data->covariate[i] - data->covariate[j]) / rho;
      kernel[i * n + j] = variance * exp(-square(distance) / 2);
      const double rest = kernel[i * n + j] - dot(j, root + i * n, root + j * n);
      root[i * n + j] = i == j ? sqrt(rest + nugget) : rest / root[j * n + j];
    }
  }
}

// Turns the derivatives by the factor into those by the matrix, in place.
static void back_through_factor(size_t n, const double *root, double *by) {
  for (size_t i = n; i-- > 0;) {
    for (size_t j = i + 1; j-- > 0;) {
      const double value = by[i * n + j] / (root[j * n + j] * (i == j ? 2 : 1));
      by[i * n + j] = value;
      if (i != j) {
        by[j * n + j] -= value * root[i * n + j];
      }
      for (size_t k = 0; k < j; k++) {
        by[i * n + k] -= value * root[j * n + k];
        by[j * n + k] -= value * root[i * n + k];
      }
    }
  }
}

static double by_log_rho(const Data *data, double rho, const double *kernel, const double *by) {
  double sum = 0;
  for (size_t i = 0; i < data->n; i++) {
    for (size_t j = 0; j < i; j++) {
      const size_t at = i * data->n + j;
      sum += by[at] * kernel[at] * square(data->covariate[i] - data->covariate[j]);
    }
  }
  return sum / square(rho);
}

static double gp(const double *x, const Data *data, double *work, double *out) {
  const size_t n = data->n;
  double *const kernel = work;
  double *const root = work + n * n;
  double *const by = work + 2 * n * n;
  double *const z = work + 3 * n * n;
  double *const solved = z + n;
  const double noise = exp(2 * x[2]);
  factor_kernel(data, exp(x[0]), exp(2 * x[1]), noise, kernel, root);
  double sum =
      log_inverse_gamma(x, 0, 3, out) + log_half_normal(x, 1, out) + log_half_normal(x, 2, out);
  for (size_t i = 0; i < n; i++) {
    solved[i] = z[i] = (data->y[i] - dot(i, root + i * n, z)) / root[i * n + i];
    sum -= square(z[i]) / 2 + log(root[i * n + i]);
  }
  if (!out) {
    return sum;
  }
  for (size_t i = n; i-- > 0;) {
    solved[i] /= root[i * n + i];
    for (size_t j = 0; j < i; j++) {
      solved[j] -= root[i * n + j] * solved[i];
      by[i * n + j] = solved[i] * z[j];
    }
    by[i * n + i] = solved[i] * z[i] - 1 / root[i * n + i];
  }
  back_through_factor(n, root, by);
  out[0] += by_log_rho(data, exp(x[0]), kernel, by);
  for (size_t i = 0; i < n; i++) {
    out[1] += 2 * dot(i + 1, by + i * n, kernel + i * n);
    out[2] += 2 * noise * by[i * n + i];
  }
  return sum;
}

FUNCTIONS_OF(gp)

PDMP_MODEL(gp) {
  Data *const data = BEGIN_MODEL(gp);
  data->covariate = pdmp_data(model, "t", data->n).values;
  model->dim = 3;
  model->work_length = (3 * data->n + 2) * data->n;
}

static double gp_counts(const double *x, const Data *data, double *work, double *out) {
  const size_t n = data->n;
  double *const kernel = work;
  double *const root = work + n * n;
  double *const by = work + 2 * n * n;
  const double alpha = exp(x[1]);
  const double *const z = x + 3;
  factor_kernel(data, exp(x[0]), 1, 1e-6, kernel, root);
  double sum =
      log_inverse_gamma(x, 0, 3, out) + log_half_normal(x, 1, out) + normal(x, 2, 0, 5, out);
  for (size_t i = 0; i < n; i++) {
    const double f = alpha * dot(i + 1, root + i * n, z);
    const double mean = exp(x[2] + f);
    const double pull = data->y[i] - mean;
    sum += data->y[i] * (x[2] + f) - mean + normal(x, 3 + i, 0, 1, out);
    add(out, 1, pull * f);
    add(out, 2, pull);
    for (size_t j = 0; out && j <= i; j++) {
      out[3 + j] += pull * alpha * root[i * n + j];
      by[i * n + j] = pull * alpha * z[j];
    }
  }
  if (out) {
    back_through_factor(n, root, by);
    out[0] += by_log_rho(data, exp(x[0]), kernel, by);
  }
  return sum;
}

FUNCTIONS_OF(gp_counts)

PDMP_MODEL(gp_counts) {
  Data *const data = BEGIN_MODEL(gp_counts);
  data->covariate = pdmp_data(model, "t", data->n).values;
  model->dim = 3 + data->n;
  model->work_length = 3 * data->n * data->n;
}
