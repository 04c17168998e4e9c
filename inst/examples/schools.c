// Eight schools, not centred: x is mu, log tau and z.
#include <math.h>
#include <pdmpsplit.h>

typedef struct {
  pdmp_array y, sigma;
} Schools;

static double log_density(const double *x, const void *data, double *work) {
  (void)work;
  const Schools *const schools = data;
  const double tau = exp(x[1]);
  double sum = -x[0] * x[0] / 50 - log1p(tau * tau / 25) + x[1];
  for (size_t j = 0; j < schools->y.length; j++) {
    const double z = x[2 + j];
    const double score = (schools->y.values[j] - x[0] - tau * z) / schools->sigma.values[j];
    sum -= (score * score + z * z) / 2;
  }
  return sum;
}

static void gradient(const double *x, const void *data, double *work, double *out) {
  (void)work;
  const Schools *const schools = data;
  const double tau = exp(x[1]);
  out[0] = -x[0] / 25;
  out[1] = 1 - 2 * tau * tau / (25 + tau * tau);
  for (size_t j = 0; j < schools->y.length; j++) {
    const double z = x[2 + j];
    const double sigma = schools->sigma.values[j];
    const double pull = (schools->y.values[j] - x[0] - tau * z) / (sigma * sigma);
    out[0] += pull;
    out[1] += tau * pull * z;
    out[2 + j] = tau * pull - z;
  }
}

PDMP_MODEL(schools) {
  Schools *const schools = pdmp_allocate(model, sizeof(Schools));
  schools->y = pdmp_data(model, "y", PDMP_ANY_LENGTH);
  schools->sigma = pdmp_data(model, "sigma", schools->y.length);
  model->dim = 2 + schools->y.length;
  model->log_density = log_density;
  model->gradient = gradient;
  model->data = schools;
  model->thread_safe = 1;
}
