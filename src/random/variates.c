// The parameters change with every draw, so no method here has any set-up.
#include "random/variates.h"

// Counts of a smaller mean are found by inverting their distribution function.
enum { SMALL_MEAN = 16 };

void start_generator(Generator *generator, const Kernels *kernels, Stream seed, uint64_t index) {
  for (uint64_t k = 0; k < 4; k++) {
    // The output function of SplitMix64.
    uint64_t word = seed.word[k] + (4 * index + k) * COUNTER_INCREMENT;
    word = (word ^ (word >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    word = (word ^ (word >> 27)) * UINT64_C(0x94d049bb133111eb);
    generator->stream.word[k] = word ^ (word >> 31);
  }
  generator->kernels = kernels;
  generator->left = 0;
}

// Marsaglia and Tsang's method.
double random_gamma(Generator *generator, double shape) {
  if (!(shape > 0 && shape < INFINITY)) {
    return shape < 0 ? NAN : shape;
  }
  const double boost = shape < 1 ? pow(stream_uniform(&generator->stream), 1 / shape) : 1;
  const double d = shape + (shape < 1) - 1.0 / 3;
  const double c = 1 / sqrt(9 * d);
  for (;;) {
    const double z = random_normal(generator);
    const double root = 1 + c * z;
    const double v = root * root * root;
    const double u = stream_uniform(&generator->stream);
    if (root > 0 &&
        (u < 1 - 0.0331 * z * z * z * z || log(u) < 0.5 * z * z + d * (1 - v + log(v)))) {
      return boost * d * v;
    }
  }
}

// Of a count whose probabilities go on from `first` by the ratios (a - b k) / (k + 1). Rounding can
// leave some of the uniform over, and then it is drawn again.
static double invert(Stream *stream, double first, double a, double b) {
  for (;;) {
    double u = stream_uniform(stream);
    double probability = first;
    for (int k = 0; probability > 0; k++) {
      if (u <= probability) {
        return k;
      }
      u -= probability;
      probability *= (a - b * k) / (k + 1);
    }
  }
}

// The count is that of uniform variables below the probability. The one whose rank is about the
// mean has a beta law, and leaves a problem whose mean is about the root of this one's.
double random_binomial(Generator *generator, double trials, double probability) {
  if (isnan(probability + trials)) {
    return NAN;
  }
  double count = 0;
  double sign = 1;
  for (;;) {
    if (probability > 0.5) {
      count += sign * trials;
      sign = -sign;
      probability = 1 - probability;
    }
    if (trials * probability < SMALL_MEAN) {
      const double odds = probability / (1 - probability);
      const double none = exp(trials * log1p(-probability));
      return count + sign * invert(&generator->stream, none, trials * odds, odds);
    }
    const double rank = floor(trials * probability);
    const double below = random_gamma(generator, rank);
    const double value = below / (below + random_gamma(generator, trials + 1 - rank));
    if (value < probability) {
      count += sign * rank;
      trials -= rank;
      probability = (probability - value) / (1 - value);
    } else {
      trials = rank - 1;
      probability /= value;
    }
  }
}

// The count is that of the events of a Poisson process up to the time `mean`. Likewise, the time of
// one of them has a gamma law.
double random_poisson(Generator *generator, double mean) {
  // Beyond this, the noise is lost in rounding.
  if (!(mean < 1e32)) {
    return mean;
  }
  double count = 0;
  while (mean >= SMALL_MEAN) {
    const double rank = floor(mean);
    const double time = random_gamma(generator, rank);
    if (time >= mean) {
      return count + random_binomial(generator, rank - 1, mean / time);
    }
    count += rank;
    mean -= time;
  }
  return count + invert(&generator->stream, exp(-mean), mean, 0);
}
