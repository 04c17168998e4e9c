// Vectors of 64 bytes. BACKEND stays undefined where they cannot be compiled.
#ifndef PDMP_SIMD_AVX512_H
#define PDMP_SIMD_AVX512_H

#include "simd/kernels.h"

#ifdef PDMP_HAS_AVX512
#include <immintrin.h>

#define BACKEND BACKEND_AVX512
#define BACKEND_NAME "avx512"
#define FOR_BACKEND(name) name##_avx512
#define VECTOR_BYTES 64
#define INSTRUCTIONS __attribute__((target("avx512f,avx512dq,fma")))
#define INTRINSIC(operation, suffix) _mm512_##operation##_##suffix
#define ANY_BIT(bits) (_mm512_test_epi32_mask((__m512i)(bits), (__m512i)(bits)) != 0)
#define TOP_BITS(bits) _mm512_movepi64_mask((__m512i)(bits))
#endif

#endif
