#include "random/generator.h"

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
