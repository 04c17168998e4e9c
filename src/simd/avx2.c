#include "simd/kernels.h"

#ifdef PDMP_HAS_AVX
#include <immintrin.h>

#define BACKEND avx2_kernels
#define BACKEND_NAME "avx2"
#define VECTOR_BYTES 32
#define INSTRUCTIONS __attribute__((target("avx2,fma")))
#define INTRINSIC(operation, suffix) _mm256_##operation##_##suffix

#include "simd/backend.h"
#endif
