#include "distributions/quantiles.h"

#include "distributions/incomplete.h"

enum { MOST_STEPS = 200 };

// A law with up to two parameters, seen from a point.
typedef struct {
  LogTails tails;
  double log_density;
} Place;

typedef Place (*Locate)(double x, double a, double b);

// Newton's method on the log odds. It bisects when a step leaves what is known to hold the root.
static double solve(Locate locate, double a, double b, double log_odds, double x) {
  if (!isfinite(log_odds)) {
    return log_odds;
  }
  double lower = -INFINITY;
  double upper = INFINITY;
  for (int k = 0; k < MOST_STEPS; k++) {
    const Place at = locate(x, a, b);
    const double excess = at.tails.below - at.tails.above - log_odds;
    if (isnan(excess)) {
      return NAN;
    }
    *(excess < 0 ? &lower : &upper) = x;
    const double step = excess * exp(at.tails.below + at.tails.above - at.log_density);
    if (fabs(excess) <= 1e-9 * (1 + fabs(log_odds))) {
      return isfinite(step) ? x - step : x;
    }
    const double reach = 1 + fabs(x);
    const double next = x - copysign(fmin(fabs(step), reach), excess);
    const double other =
        isfinite(upper - lower) ? (lower + upper) / 2 : x - copysign(reach, excess);
    x = next > lower && next < upper ? next : other;
    if (x == lower || x == upper) {
      break;
    }
  }
  return x;
}

double normal_quantile_at(double log_odds) {
  if (!isfinite(log_odds) || log_odds == 0) {
    return log_odds;
  }
  // Abramowitz and Stegun's 26.2.22 is within 0.003, and each of Newton's steps squares the error.
  const double log_tail = -scalar_softplus(fabs(log_odds));
  const double t = sqrt(-2 * log_tail);
  double z = (2.30753 + 0.27061 * t) / (1 + t * (0.99229 + 0.04481 * t)) - t;
  for (int k = 0; k < 3; k++) {
    const double below = scalar_log_phi(z);
    z -= (below - log_tail) * (z < -1e4 ? -1 / z : exp(below + 0.5 * z * z + LOG_ROOT_TWO_PI));
  }
  return copysign(z, log_odds);
}

static Place locate_gamma(double log_x, double shape, double log_normaliser) {
  return (Place){gamma_log_tails(log_x, shape), shape * log_x - exp(log_x) - log_normaliser};
}

double gamma_log_quantile_at(double log_odds, double shape) {
  if (!(shape > 0 && shape < INFINITY)) {
    return NAN;
  }
  // The upper tail is nearly exponential, and Newton's method would creep down it.
  const double start = log(shape + fmax(log_odds, 0));
  return solve(locate_gamma, shape, scalar_log_gamma(shape), log_odds, start);
}

static Place locate_beta(double logit_x, double a, double b) {
  return (Place){beta_log_tails(logit_x, a, b), -a * scalar_softplus(-logit_x) -
                                                    b * scalar_softplus(logit_x) -
                                                    scalar_log_beta(a, b)};
}

double beta_logit_quantile_at(double log_odds, double a, double b) {
  return a > 0 && b > 0 ? solve(locate_beta, a, b, log_odds, log(a) - log(b)) : NAN;
}

double student_quantile_at(double log_odds, double df) {
  if (df > 1e8) {
    const double z = normal_quantile_at(log_odds);
    return isfinite(z) ? z * (1 + (z * z + 1) / (4 * df)) : z;
  }
  // df / (df + T^2) has a beta law, whose lower tail is both tails of T.
  const double both = -fabs(log_odds) + LOG_OF_TWO - scalar_log1mexp(-fabs(log_odds));
  return copysign(sqrt(df) * exp(-0.5 * beta_logit_quantile_at(both, df / 2, 0.5)), log_odds);
}

typedef LogTails (*CountTails)(double count, double a, double b);

// The least count up to `most` whose lower tail reaches the log odds, by doubling and bisection.
static double search(CountTails tails, double a, double b, double log_odds, double mean,
                     double most) {
  if (isnan(log_odds) || !(mean >= 0 && mean < INFINITY)) {
    return NAN;
  }
  if (log_odds == INFINITY) {
    return mean == 0 ? 0 : most;
  }
  // The slack makes the quantile of a count's own tail that count, in spite of rounding.
  const double wanted = log_odds - 1e-11 * (1 + fabs(log_odds));
  double short_of = -1;
  double enough = INFINITY;
  double count = floor(mean);
  while (count > short_of && count < enough) {
    const LogTails at = tails(count, a, b);
    *(at.below - at.above < wanted ? &short_of : &enough) = count;
    count = enough < INFINITY ? floor((short_of + enough) / 2) : fmin(2 * count + 1, most);
  }
  return fmin(enough, most);
}

static LogTails poisson_tails(double count, double log_mean, double unused) {
  (void)unused;
  const LogTails time = gamma_log_tails(log_mean, count + 1);
  return (LogTails){time.above, time.below};
}

double poisson_quantile_at(double log_odds, double mean) {
  return search(poisson_tails, log(mean), 0, log_odds, mean, INFINITY);
}

static LogTails binomial_tails(double count, double logit, double trials) {
  const LogTails order = beta_log_tails(logit, count + 1, trials - count);
  return (LogTails){order.above, order.below};
}

double binomial_quantile_at(double log_odds, double chance, double trials) {
  const double logit = log(chance) - log1p(-chance);
  return isnan(logit) || trials < 0
             ? NAN
             : search(binomial_tails, logit, trials, log_odds, trials * chance, trials);
}

static LogTails negative_binomial_tails(double count, double logit, double size) {
  return beta_log_tails(logit, size, count + 1);
}

double negative_binomial_quantile_at(double log_odds, double chance, double size) {
  const double logit = log(chance) - log1p(-chance);
  return search(negative_binomial_tails, logit, size, log_odds, size * exp(-logit), INFINITY);
}
