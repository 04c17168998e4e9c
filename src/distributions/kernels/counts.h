// Poisson and binomial variables in bulk.
#ifndef PDMP_DISTRIBUTIONS_KERNELS_COUNTS_H
#define PDMP_DISTRIBUTIONS_KERNELS_COUNTS_H

#include "distributions/kernels/continuous.h"
#include "distributions/poisson.h"

// Each step of an inversion waits for the last, so several vectors take their steps side by side.
enum { ABREAST = 4 };

// Counts whose probabilities go on from `first` by the ratios scale (a - b k) / (k + 1). Where
// `first` is 0, the count is left UNDRAWN.
typedef struct {
  Lanes first[DRAW_VECTORS], scale[DRAW_VECTORS];
  double a, b;
} CountLaws;

INLINE void set_law(CountLaws *laws, size_t i, size_t n, Bits wanted, Lanes first, Lanes scale) {
  laws->first[i] = lanes_before(i, n, (Lanes)(wanted & (Bits)first));
  laws->scale[i] = lanes_before(i, n, (Lanes)(wanted & (Bits)scale));
}

// As invert_count(), for ABREAST vectors from `at` on. A lane that has its count gets the
// probability 0, since one that kept shrinking would turn subnormal, and slow.
INLINE void invert_abreast(const CountLaws *laws, size_t at, Bits *counter, Lanes *out) {
  Lanes left[ABREAST];
  Lanes probability[ABREAST];
  Bits count[ABREAST] = {{0}};
  UNROLLED
  for (size_t j = 0; j < ABREAST; j++) {
    probability[j] = laws->first[at + j];
    left[j] = next_uniform(counter);
  }
  Bits any_open = ~(Bits){0};
  for (int k = 0; lanes_any(any_open); k++) {
    const double ratio = (laws->a - laws->b * k) / (k + 1);
    any_open = (Bits){0};
    UNROLLED
    for (size_t j = 0; j < ABREAST; j++) {
      left[j] -= probability[j];
      const Bits open = (Bits)(left[j] > 0);
      count[j] -= open;
      probability[j] = (Lanes)(open & (Bits)(probability[j] * (ratio * laws->scale[at + j])));
      any_open |= (Bits)probability[j];
    }
  }
  UNROLLED
  for (size_t j = 0; j < ABREAST; j++) {
    const Lanes number = (Lanes)(count[j] | (Bits)lanes_of(0x1p52)) - 0x1p52;
    out[at + j] = lanes_select((Bits)(left[j] > 0), lanes_of(UNDRAWN), number);
  }
}

KERNEL void invert_counts(Generator *generator, size_t n, CountLaws *laws, double *out) {
  for (size_t i = vector_count(n); i % ABREAST != 0; i++) {
    laws->first[i] = laws->scale[i] = lanes_of(0);
  }
  Bits counter = first_counter(stream_bits(&generator->stream));
  for (size_t i = 0; i < vector_count(n); i += ABREAST) {
    invert_abreast(laws, i, &counter, lanes_at(out));
  }
}

// From these means on, other methods are quicker than inversion.
enum { MOST_INVERTED_POISSON = 32, MOST_INVERTED_BINOMIAL = 128 };

// Up to this mean, counts are whole numbers that lanes_round() can reach.
#define MOST_VECTOR_MEAN 1e15

// By Stirling's series, with the large terms cancelled by hand so that any mean keeps its digits.
// The series is rough for the first few counts, but from a mean of MOST_INVERTED_POISSON on they
// are so rare that their error is below 1e-16.
INLINE Lanes poisson_probability(Lanes count, Lanes mean) {
  const Lanes inverse = 1 / (count + 1);
  const Lanes gap = mean - (count + 1);
  const Lanes exponent = count * lanes_log1p(gap * inverse) - gap - stirling_rest(inverse);
  return lanes_exp(exponent - LOG_ROOT_TWO_PI) * lanes_sqrt(inverse);
}

// One proposal of Hormann's (1993) transformed rejection. A squeeze would spare nothing, since some
// lane nearly always needs the whole test.
INLINE Lanes propose_poisson(Lanes mean, Lanes u, Lanes v) {
  const Lanes b = 0.931 + 2.53 * lanes_sqrt(mean);
  const Lanes a = 0.02483 * b - 0.059;
  // The published hat lies a little below some probabilities, so this one is 1% higher.
  const Lanes height = 1.01 * (1.1239 + 1.1328 / (b - 3.4));
  const Lanes steepness = 1 / (0.5 - lanes_abs(u - 0.5));
  const Lanes whole = lanes_round(mean);
  const Lanes spread = (2 * a * steepness + b) * (u - 0.5);
  const Lanes count = whole + lanes_round(spread + (mean - whole) + (0.43 - 0.5));
  const Lanes density = poisson_probability(lanes_max(0, count), mean);
  const Bits accepted = (Bits)(v * height < density * (a * steepness * steepness + b));
  return lanes_select((Bits)(count >= 0) & accepted, count, lanes_of(UNDRAWN));
}

// Draws the counts at the `waiting` places. Each round packs those still waiting into vectors.
KERNEL void reject_poissons(Generator *generator, size_t waiting, uint32_t *places,
                            const double *means, double *out) {
  Bits counter = first_counter(stream_bits(&generator->stream));
  Lanes packed[DRAW_VECTORS];
  double *const numbers = (double *)packed;
  while (waiting > 0) {
    packed[vector_count(waiting) - 1] = lanes_of(MOST_INVERTED_POISSON);
    for (size_t k = 0; k < waiting; k++) {
      numbers[k] = means[places[k]];
    }
    for (size_t i = 0; i < vector_count(waiting); i++) {
      const Lanes u = next_uniform(&counter);
      packed[i] = propose_poisson(packed[i], u, next_uniform(&counter));
    }
    size_t rejected = 0;
    for (size_t k = 0; k < waiting; k++) {
      out[places[k]] = numbers[k];
      places[rejected] = places[k];
      rejected += numbers[k] < 0;
    }
    waiting = rejected;
  }
}

KERNEL void poissons(Generator *generator, size_t n, const double *means, double *out) {
  CountLaws laws;
  laws.a = 1;
  laws.b = 0;
  for (size_t i = 0; i < vector_count(n); i++) {
    const Lanes mean = ((const Lanes *)means)[i];
    set_law(&laws, i, n, (Bits)(mean < MOST_INVERTED_POISSON), lanes_exp(-mean), mean);
  }
  invert_counts(generator, n, &laws, out);
  uint32_t places[DRAWS_AT_ONCE];
  const size_t undrawn = list_undrawn(n, out, places);
  size_t large = 0;
  for (size_t k = 0; k < undrawn; k++) {
    const double mean = means[places[k]];
    if (mean >= MOST_INVERTED_POISSON && mean < MOST_VECTOR_MEAN) {
      places[large++] = places[k];
    } else {
      out[places[k]] = random_poisson(generator, mean);
    }
  }
  reject_poissons(generator, large, places, means, out);
}

// It counts the rarer outcome.
KERNEL void binomials(Generator *generator, size_t n, double trials, const double *probabilities,
                      double *out) {
  const Lanes *const chance = (const Lanes *)probabilities;
  CountLaws laws;
  laws.a = trials;
  laws.b = 1;
  for (size_t i = 0; i < vector_count(n); i++) {
    const Lanes rarer = lanes_select((Bits)(chance[i] > 0.5), 1 - chance[i], chance[i]);
    set_law(&laws, i, n, (Bits)(trials * rarer < MOST_INVERTED_BINOMIAL),
            lanes_exp(trials * lanes_log1p(-rarer)), rarer / (1 - rarer));
  }
  invert_counts(generator, n, &laws, out);
  uint32_t places[DRAWS_AT_ONCE];
  const size_t undrawn = list_undrawn(n, out, places);
  for (size_t i = 0; i < vector_count(n); i++) {
    const Lanes count = lanes_at(out)[i];
    lanes_at(out)[i] = lanes_select((Bits)(chance[i] > 0.5), trials - count, count);
  }
  for (size_t k = 0; k < undrawn; k++) {
    out[places[k]] = random_binomial(generator, trials, probabilities[places[k]]);
  }
}

#endif
