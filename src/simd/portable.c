// Sixteen-byte vectors: SSE2 on x86-64, NEON on ARM, and scalar code anywhere else.
#define BACKEND portable_kernels
#define BACKEND_NAME "portable"
#define VECTOR_BYTES 16
#define INSTRUCTIONS

#include "simd/backend.h"
