#include "simd/avx512.h"

#ifdef BACKEND
#define FOR_SUMS(name) name##_avx2
#include "models/graph/tape/kernels/backend.h"
#endif
