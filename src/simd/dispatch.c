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
