// One file for each kernel compiles to AVX-512, AVX2 and 16-byte portable vectors, and the fastest
// that the processor runs is chosen at load. Draws are reproducible for one back end, kind of
// processor and build. Even the portable back end differs between x86 and ARM, which fuses
// multiplications with additions.
#include "simd/kernels.h"

size_t supported_kernels(const Kernels *found[MAX_BACKENDS]) {
  size_t count = 0;
#ifdef PDMP_HAS_AVX2
  __builtin_cpu_init();
#ifdef PDMP_HAS_AVX512
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
    found[count++] = vector_kernels(BACKEND_AVX512);
  }
#endif
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    found[count++] = vector_kernels(BACKEND_AVX2);
  }
#endif
  found[count++] = vector_kernels(BACKEND_PORTABLE);
  return count;
}
