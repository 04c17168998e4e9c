// The first derivatives of a row's loss in each family, in the precision that REAL_BITS names.
#ifndef loss_slope
#define dispersion_of TYPED(dispersion_of)
#define Dispersion TYPED(Dispersion)
#define survival_ratio TYPED(survival_ratio)
#define success_force TYPED(success_force)
#define loss_slope TYPED(loss_slope)
#define dispersion_slope TYPED(dispersion_slope)
#define NORMAL_PEAK 0.3989422804014327

// Calls function(family, ...) with a constant family, which gives each a loop free of branches.
#define WITH_CONSTANT_FAMILY(family, function, ...)                                                \
  ((family) == FAMILY_LOGIT     ? function(FAMILY_LOGIT, __VA_ARGS__)                              \
   : (family) == FAMILY_PROBIT  ? function(FAMILY_PROBIT, __VA_ARGS__)                             \
   : (family) == FAMILY_CLOGLOG ? function(FAMILY_CLOGLOG, __VA_ARGS__)                            \
   : (family) == FAMILY_POISSON ? function(FAMILY_POISSON, __VA_ARGS__)                            \
   : (family) == FAMILY_GAMMA   ? function(FAMILY_GAMMA, __VA_ARGS__)                              \
                                : function(FAMILY_NEGATIVE_BINOMIAL, __VA_ARGS__))
#endif

// The Gamma's shape, or the negative binomial's size.
typedef struct {
  Real value, log;
} Dispersion;

INLINE Dispersion dispersion_of(Family family, double logarithm) {
  return (Dispersion){has_dispersion(family) ? (Real)exp(logarithm) : 1, (Real)logarithm};
}

// (1 - exp(-m)) / m for m > 0, by its series where the difference would cancel.
INLINE Lanes survival_ratio(Lanes m, Lanes exp_minus_m) {
#if REAL_BITS == 64
  static const Real series[] = {1.0 / 362880, 1.0 / 40320, 1.0 / 5040, 1.0 / 720, 1.0 / 120,
                                1.0 / 24,     1.0 / 6,     1.0 / 2,    1};
#else
  static const Real series[] = {1.0F / 120, 1.0F / 24, 1.0F / 6, 1.0F / 2, 1};
#endif
  const Lanes near_zero = lanes_polynomial(-lanes_min(1, m), series, COUNT(series));
  return lanes_select((Bits)(m < (Real)0.125), near_zero, (1 - exp_minus_m) / m);
}

// Minus the slope of a success's loss under the cloglog link: m / (exp(m) - 1), with m = exp(eta).
INLINE Lanes success_force(Lanes m) {
  const Lanes bounded = lanes_min(60, m);
  const Lanes failure = lanes_exp(-bounded);
  return failure / survival_ratio(bounded, failure);
}

// In the linear predictor.
INLINE Lanes loss_slope(Family family, Dispersion dispersion, Lanes eta, Lanes y) {
  if (family == FAMILY_LOGIT) {
    return 1 / (1 + lanes_exp(-eta)) - y;
  }
  if (family == FAMILY_POISSON) {
    return lanes_exp(eta) - y;
  }
  if (family == FAMILY_GAMMA) {
    return dispersion.value * (1 - lanes_exp(y - eta));
  }
  if (family == FAMILY_NEGATIVE_BINOMIAL) {
    const Lanes z = eta - dispersion.log;
    const Lanes odds = lanes_exp(-lanes_abs(z));
    const Lanes size = lanes_of(dispersion.value);
    return lanes_select((Bits)(z > 0), size - y * odds, size * odds - y) / (1 + odds);
  }
  if (family == FAMILY_CLOGLOG) {
    const Lanes m = lanes_exp(eta);
    return (1 - y) * m - y * success_force(m);
  }
  const Lanes scaled = lanes_scaled_tail(lanes_abs(eta));
  const Lanes tail = scaled * lanes_exp(eta * eta * (Real)-0.5);
  const Lanes residual = lanes_select((Bits)(eta > 0), 1 - y - tail, tail - y);
  return (Real)NORMAL_PEAK * residual / (scaled * (1 - tail));
}

// In the logarithm of the dispersion, given the `slope` above.
INLINE Lanes dispersion_slope(Family family, Dispersion dispersion, Lanes eta, Lanes y,
                              Lanes slope) {
  if (family == FAMILY_GAMMA) {
    return dispersion.value * (eta - y) - slope;
  }
  const Lanes z = eta - dispersion.log;
  return dispersion.value * (lanes_max(0, z) + lanes_log(1 + lanes_exp(-lanes_abs(z)))) - slope;
}
