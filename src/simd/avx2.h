// Vectors of 32 bytes. BACKEND stays undefined where they cannot be compiled.
#ifndef PDMP_SIMD_AVX2_H
#define PDMP_SIMD_AVX2_H

#include "simd/kernels.h"

#ifdef PDMP_HAS_AVX2
#include <immintrin.h>

// On Windows, GCC keeps these vectors on a stack that is aligned to only 16 bytes, and moves them
// with instructions that fault unless it has 32. So the assembler takes the unaligned form of each
// such instruction, which is as fast. tools/platforms/windows.R shows that no other is left.
#if (defined(_WIN32) && !defined(__clang__)) || defined(PDMP_UNALIGNED_MOVES)
#define REPLACE_MOVE(aligned, unaligned)                                                           \
  __asm__(".macro " aligned " operands:vararg\n" unaligned " \\operands\n.endm")
REPLACE_MOVE("vmovapd", "vmovupd");
REPLACE_MOVE("vmovaps", "vmovups");
REPLACE_MOVE("vmovdqa", "vmovdqu");
#endif

#define BACKEND BACKEND_AVX2
#define BACKEND_NAME "avx2"
#define FOR_BACKEND(name) name##_avx2
#define VECTOR_BYTES 32
#define INSTRUCTIONS __attribute__((target("avx2,fma")))
#define INTRINSIC(operation, suffix) _mm256_##operation##_##suffix
#define ANY_BIT(bits) (_mm256_testz_si256((__m256i)(bits), (__m256i)(bits)) == 0)
#define TOP_BITS(bits) _mm256_movemask_pd((__m256d)(bits))
#endif

#endif
