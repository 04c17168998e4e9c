// Vectors of 32 bytes. BACKEND stays undefined where they cannot be compiled.
#ifndef PDMP_SIMD_AVX2_H
#define PDMP_SIMD_AVX2_H

#include "simd/kernels.h"

#ifdef PDMP_HAS_AVX
#include <immintrin.h>

#define BACKEND BACKEND_AVX2
#define BACKEND_NAME "avx2"
#define FOR_BACKEND(name) name##_avx2
#define VECTOR_BYTES 32
#define INSTRUCTIONS __attribute__((target("avx2,fma")))
#define INTRINSIC(operation, suffix) _mm256_##operation##_##suffix
#endif

#endif
