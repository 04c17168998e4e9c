// Two equal modes, at `center` plus and minus `shift`. Each is a product of logistic densities.
#include <math.h>
#include <pdmpsplit.h>

typedef struct {
  pdmp_array center, shift;
} Modes;

static double gap(const Modes *modes, const double *x, size_t j, double side) {
  return x[j] - modes->center.values[j] - side * modes->shift.values[j];
}

static double log_part(const Modes *modes, const double *x, double side) {
  double sum = 0;
  for (size_t j = 0; j < modes->center.length; j++) {
    const double size = fabs(gap(modes, x, j, side));
    sum -= size + 2 * log1p(exp(-size));
  }
  return sum;
}

static double log_density(const double *x, const void *data, double *work) {
  (void)work;
  const double above = log_part(data, x, 1);
  const double below = log_part(data, x, -1);
  return fmax(above, below) + log1p(exp(-fabs(above - below)));
}

static void gradient(const double *x, const void *data, double *work, double *out) {
  (void)work;
  const Modes *const modes = data;
  const double share = 1 / (1 + exp(log_part(modes, x, -1) - log_part(modes, x, 1)));
  for (size_t j = 0; j < modes->center.length; j++) {
    out[j] = -share * tanh(gap(modes, x, j, 1) / 2) - (1 - share) * tanh(gap(modes, x, j, -1) / 2);
  }
}

PDMP_MODEL(modes) {
  Modes *const modes = pdmp_allocate(model, sizeof(Modes));
  modes->center = pdmp_data(model, "center", PDMP_ANY_LENGTH);
  modes->shift = pdmp_data(model, "shift", modes->center.length);
  model->dim = modes->center.length;
  model->log_density = log_density;
  model->gradient = gradient;
  model->data = modes;
  model->thread_safe = 1;
}
