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
void start_generator(Generator *generator, const Kernels *kernels, Stream seed, uint64_t index);

static inline double random_normal(Generator *generator) {
  if (generator->left == 0) {
    generator->kernels->mix_normals(NORMALS_AT_ONCE, stream_bits(&generator->stream), 0, 1,
                                    generator->normals);
    generator->left = NORMALS_AT_ONCE;
  }
  return generator->normals[--generator->left];
}

#endif
