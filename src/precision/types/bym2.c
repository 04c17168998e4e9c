// The effects of a map with a variance Sigma, of which the share phi is spatial (Riebler, Sorbye,
// Simpson and Rue, Stat. Methods Med. Res. 25, 2016). Given its spatial part, each of the `areas`
// has the variance (1 - phi) Sigma. Those parts have a known precision of some `rank`, over
// phi Sigma. The two values are the inverses of these variances.
//
// The hyperparameters are the logarithm of the standard deviation, in the unit, and the logit of
// phi. Their priors are a Gamma and a beta distribution, and users see Sigma and phi.
#include "precision/types/deviations.h"
#include "precision/types/read.h"

#include <float.h>
#include <limits.h>
#include <math.h>

typedef struct {
  double areas, rank, shape, scale, phi_shapes[2];
} Bym2;

enum { LOG_SD, LOGIT_PHI, HYPERPARAMETERS };
enum { INDEPENDENT, SPATIAL, VALUES };

static double log_logistic(double x) {
  return fmin(x, 0) - log1p(exp(-fabs(x)));
}

static double log_variance(PrecisionPoint at) {
  return 2 * (at.hyperparameters[LOG_SD] + at.log_unit);
}

// The work space holds the logarithms of the two shares.
static void values(const Precision *precision, PrecisionPoint at, size_t stride, double *out) {
  (void)precision;
  at.work[INDEPENDENT] = log_logistic(-at.hyperparameters[LOGIT_PHI]);
  at.work[SPATIAL] = log_logistic(at.hyperparameters[LOGIT_PHI]);
  for (size_t k = 0; k < VALUES; k++) {
    out[k * stride] = exp(-log_variance(at) - at.work[k]);
  }
}

static double log_prior(const Precision *precision, PrecisionPoint at) {
  const Bym2 *const term = precision->data;
  const double *const shapes = term->phi_shapes;
  return log_gamma_prior(term->shape, term->scale, at.hyperparameters[LOG_SD]) +
         shapes[0] * at.work[SPATIAL] + shapes[1] * at.work[INDEPENDENT] -
         scalar_log_beta(shapes[0], shapes[1]);
}

static double potential(const Precision *precision, PrecisionPoint at) {
  const Bym2 *const term = precision->data;
  const double log_sd = at.hyperparameters[LOG_SD];
  return exp(log_sd) / term->scale - term->shape * log_sd +
         (term->areas + term->rank) / 2 * log_variance(at) +
         (term->rank / 2 - term->phi_shapes[0]) * at.work[SPATIAL] +
         (term->areas / 2 - term->phi_shapes[1]) * at.work[INDEPENDENT];
}

static double gradient(const Precision *precision, PrecisionPoint at, size_t stride,
                       const double *slopes, double *out) {
  const Bym2 *const term = precision->data;
  // The slopes in the logarithms of the two variances.
  double along[VALUES] = {term->areas / 2, term->rank / 2};
  for (size_t k = 0; k < VALUES; k++) {
    along[k] -= slopes[k * stride] * exp(-log_variance(at) - at.work[k]);
  }
  const double along_unit = 2 * (along[INDEPENDENT] + along[SPATIAL]);
  out[LOG_SD] = along_unit + exp(at.hyperparameters[LOG_SD]) / term->scale - term->shape;
  out[LOGIT_PHI] = (along[SPATIAL] - term->phi_shapes[0]) * exp(at.work[INDEPENDENT]) -
                   (along[INDEPENDENT] - term->phi_shapes[1]) * exp(at.work[SPATIAL]);
  return along_unit;
}

static void constrain(const Precision *precision, PrecisionPoint at, double *out) {
  (void)precision;
  out[LOG_SD] = exp(log_variance(at));
  out[LOGIT_PHI] = exp(at.work[SPATIAL]);
}

static double jacobian(const Precision *precision, PrecisionPoint at, double *out) {
  (void)precision;
  const size_t height = HYPERPARAMETERS + 1;
  double *const along_sd = out + LOG_SD * height;
  double *const along_phi = out + LOGIT_PHI * height;
  double *const along_unit = out + HYPERPARAMETERS * height;
  const double log_slope = at.work[SPATIAL] + at.work[INDEPENDENT];
  along_sd[LOG_SD] = along_unit[LOG_SD] = 2 * exp(log_variance(at));
  along_sd[HYPERPARAMETERS] = along_unit[HYPERPARAMETERS] = 2;
  along_phi[LOGIT_PHI] = exp(log_slope);
  along_phi[HYPERPARAMETERS] = exp(at.work[INDEPENDENT]) - exp(at.work[SPATIAL]);
  return log_variance(at) + log_slope;
}

static bool unconstrain(const Precision *precision, const double *variables, PrecisionPoint at) {
  (void)precision;
  const double phi = variables[LOGIT_PHI];
  if (!(variables[LOG_SD] > 0 && phi > 0 && phi < 1)) {
    return false;
  }
  at.hyperparameters[LOG_SD] = log(variables[LOG_SD]) / 2 - at.log_unit;
  at.hyperparameters[LOGIT_PHI] = log(phi) - log1p(-phi);
  return true;
}

static const PrecisionTable table = {values,    log_prior, potential,  gradient,
                                     constrain, jacobian,  unconstrain};

Precision read_bym2_precision(SEXP owner, SEXP list) {
  const size_t areas = count_field(list, "areas", 1, INT_MAX);
  const double *const phi_shapes = doubles_field(list, "phi_shapes", 2);
  Bym2 *const term = take_memory(owner, 1, sizeof(Bym2));
  *term = (Bym2){.areas = (double)areas,
                 .rank = (double)count_field(list, "rank", 1, areas),
                 .shape = number_field(list, "shape", 0, DBL_MAX),
                 .scale = number_field(list, "scale", 0, DBL_MAX),
                 .phi_shapes = {phi_shapes[0], phi_shapes[1]}};
  return (Precision){.table = &table,
                     .data = term,
                     .value_count = VALUES,
                     .hyperparameter_count = HYPERPARAMETERS,
                     .work_length = VALUES};
}
