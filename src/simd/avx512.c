#include "simd/kernels.h"

#ifdef PDMP_HAS_AVX
#include <immintrin.h>

#define BACKEND avx512_kernels
#define BACKEND_NAME "avx512"
#define VECTOR_BYTES 64
#define INSTRUCTIONS __attribute__((target("avx512f,avx512dq,fma")))
#define INTRINSIC(operation, suffix) _mm512_##operation##_##suffix

#include "simd/backend.h"
#endif
