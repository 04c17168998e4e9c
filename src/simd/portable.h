// Sixteen-byte vectors: SSE2 on x86-64, NEON on ARM, and scalar code anywhere else.
#ifndef PDMP_SIMD_PORTABLE_H
#define PDMP_SIMD_PORTABLE_H

#include "simd/kernels.h"

#define BACKEND BACKEND_PORTABLE
#define BACKEND_NAME "portable"
#define FOR_BACKEND(name) name##_portable
#define VECTOR_BYTES 16
#define INSTRUCTIONS

#endif
