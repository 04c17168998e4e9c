// The source of the random draws of distributions/.
#ifndef PDMP_RANDOM_GENERATOR_H
#define PDMP_RANDOM_GENERATOR_H

#include "random/stream.h"
#include "simd/kernels.h"

enum { NORMALS_AT_ONCE = 128 };

// A stream with normal variables in stock, which a kernel makes. It must be aligned, and at first
// zero.
typedef struct {
  double normals[NORMALS_AT_ONCE];
  size_t left;
  Stream stream;
  const Kernels *kernels;
} Generator;

// Each `index` gives the `seed` another stream.
static inline void start_generator(Generator *generator, const Kernels *kernels, Stream seed,
                                   uint64_t index) {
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

static inline double random_normal(Generator *generator) {
  if (generator->left == 0) {
    generator->kernels->mix_normals(NORMALS_AT_ONCE, stream_bits(&generator->stream), 0, 1,
                                    generator->normals);
    generator->left = NORMALS_AT_ONCE;
  }
  return generator->normals[--generator->left];
}

#endif
